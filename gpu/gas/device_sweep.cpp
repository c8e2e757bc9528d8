#include "gpu/gas/device_sweep.hpp"

#include <algorithm>

#include "gpu/gas/cell_sweep.hpp"
#include "gpu/mesh/mesh_loops.hpp"

namespace bettong::gpu {

namespace {

// Enough to fill any GPU. It bounds the memory of the fluxes, at about 0.4 GB.
constexpr std::size_t cells_per_batch = 1 << 21;

template <int Axis>
void find_fluxes(const LeafView& view, const Sweep& sweep, const int* slots, std::size_t blocks,
                 const StoredFluxes& stored) {
  for_lanes(
      "hydro faces", Shape::device, blocks, all_axes(view.size) + along(Axis, 1), KOKKOS_LAMBDA(const Lane& lane) {
        const int slot = slots[lane.item];
        const CellValues list = stored(lane.item, Axis, lane.cells.begin);
        face_below<Axis>(sweep, slot, lane.cells.begin, view.dx(slot), {})
            .store_fluxes(Axis, sweep.gas.scalars, sweep.stage.dt / view.dx(slot),
                          [&](int flux, double value) { list[flux] = value; });
      });
}

struct StoredFacesOfCell {
  const StoredFluxes& stored;
  int item;
  Int3 cell;

  template <int Axis>
  BETTONG_INLINE StoredFace operator()(std::integral_constant<int, Axis> /*axis*/, int side) const {
    return {stored(item, Axis, cell + along(Axis, side)), Axis};
  }
};

void update_cells(const LeafView& view, const Sweep& sweep, const int* slots, std::size_t blocks,
                  const StoredFluxes& stored, int* flags) {
  for_lanes(
      "hydro cells", Shape::device, blocks, all_axes(view.size), KOKKOS_LAMBDA(const Lane& lane) {
        const int slot = slots[lane.item];
        const Int3 cell = lane.cells.begin;
        const int seen = update_cell(sweep, slot, cell, view.dx(slot), StoredFacesOfCell{stored, lane.item, cell});
        if (seen != 0) set_bits(flags + slot, seen);
      });
}

}  // namespace

void sweep_in_batches(const Mesh& mesh, const Sweep& sweep, const DeviceArray<int>& slots, int list_length,
                      DeviceArray<double>& fluxes, int* flags,
                      const std::function<void(const int*, std::size_t, const StoredFluxes&)>& find) {
  const LeafView view = mesh.leaf_view();
  const std::size_t batch = std::max<std::size_t>(cells_per_batch / mesh.tree().box(0).count(), 1);
  for (std::size_t first = 0; first < slots.size(); first += batch) {
    const std::size_t blocks = std::min(batch, slots.size() - first),
                      stride = FaceField::array_size(static_cast<int>(blocks), view.size);
    fluxes.resize(stride * list_length);
    const StoredFluxes stored{{fluxes.data(), view.size}, static_cast<std::int64_t>(stride)};
    find(slots.data() + first, blocks, stored);
    update_cells(view, sweep, slots.data() + first, blocks, stored, flags);
  }
}

void sweep_on_device(const Mesh& mesh, const Sweep& sweep, const DeviceArray<int>& slots, DeviceArray<double>& fluxes,
                     int* flags) {
  sweep_in_batches(mesh, sweep, slots, physics::flux_count(sweep.gas), fluxes, flags,
                   [&](const int* batch, std::size_t blocks, const StoredFluxes& stored) {
                     find_fluxes<0>(mesh.leaf_view(), sweep, batch, blocks, stored);
                     find_fluxes<1>(mesh.leaf_view(), sweep, batch, blocks, stored);
                     find_fluxes<2>(mesh.leaf_view(), sweep, batch, blocks, stored);
                   });
}

void redo_troubled_cells(const Mesh& mesh, const Sweep& sweep, const BlockField& troubled, int* flags) {
  const LeafView view = mesh.leaf_view();
  for_leaves(
      "first-order cells", mesh, KOKKOS_LAMBDA(const Lane& lane) {
        const int slot = lane.item;
        lane.for_each([&](const Int3& cell) {
          double worst = troubled(slot, cell)[0];
          for (int face = 0; face < faces; ++face) worst = maximum(worst, troubled.near(slot, cell + step_of(face))[0]);
          if (worst > physics::trouble::none)
            set_bits(flags + slot, sweep_cell(sweep, slot, cell, view.dx(slot), troubled));
        });
      });
}

}  // namespace bettong::gpu
