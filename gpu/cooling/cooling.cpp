// Cooling, floors and the ceiling. See core/engine.hpp.
#include "gpu/cooling/vector_kernels.hpp"
#include "gpu/mesh/mesh_loops.hpp"
#include "gpu/operators.hpp"

namespace bettong::gpu {

void cool_gas(State& state, const physics::Thermal& thermal, double dt) {
  const Mesh& mesh = state.mesh();
  const LeafView view = mesh.leaf_view();
  const BlockField gas = state.grid->gas();
  const TallyView books = state.books.view();
  if (mesh.is_vectorised() && !thermal.is_tabulated()) {
    for_each_on_host("cool", mesh.leaves(), [&](int slot, int worker) {
      std::int64_t* gained = books.replica(worker) + slot_of(Entry::cooling, column::energy) * repro::total_bins;
      simd::cool_block(gas, slot, thermal, view.volume(slot), dt, gained);
    });
    return;
  }
  for_leaf_columns(
      "cool", mesh, KOKKOS_LAMBDA(const Lane& lane) {
        HeldTally<> tally(books, lane.worker);
        lane.for_each([&](const Int3& cell) { thermal.cool(gas(lane.item, cell), view.volume(lane.item), dt, tally); });
      });
}

void apply_limits(State& state, const physics::Limits& limits) {
  const Mesh& mesh = state.mesh();
  const BlockInfo* blocks = mesh.leaf_view().blocks;
  const BlockField gas = state.grid->gas();
  const TallyView books = state.books.view();
  if (mesh.is_vectorised())
    return for_each_on_host("limits", mesh.leaves(), [&](int slot, int worker) {
      Tally tally(books, {Shape::host, worker});
      for (const Int3& cell : simd::cells_near_limits(gas, slot, limits))
        limits.apply(gas(slot, cell), blocks[slot].level, blocks[slot].first_cell + cell, tally);
    });
  for_leaf_columns(
      "limits", mesh, KOKKOS_LAMBDA(const Lane& lane) {
        const BlockInfo block = blocks[lane.item];
        HeldTally<> tally(books, lane.worker);
        lane.for_each(
            [&](const Int3& cell) { limits.apply(gas(lane.item, cell), block.level, block.first_cell + cell, tally); });
      });
}

}  // namespace bettong::gpu
