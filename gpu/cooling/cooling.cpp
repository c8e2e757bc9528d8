// See Engine::cool.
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
  for_leaves(
      "cool", mesh, KOKKOS_LAMBDA(const Lane& lane) {
        Tally tally(books, lane.worker);
        lane.for_each([&](const Int3& cell) { thermal.cool(gas(lane.item, cell), view.volume(lane.item), dt, tally); });
      });
}

}  // namespace bettong::gpu
