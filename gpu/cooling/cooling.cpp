// Cooling, floors and the ceiling. See core/engine.hpp.
#include <algorithm>

#include "gpu/cooling/vector_kernels.hpp"
#include "gpu/mesh/mesh_loops.hpp"
#include "gpu/operators.hpp"

namespace bettong::gpu {

void cool_gas(State& state, const physics::Thermal& thermal, double dt) {
  const Mesh& mesh = state.mesh();
  const LeafView view = mesh.leaf_view();
  const BlockField gas = state.grid->gas();
  const TallyView books = state.books.view();
  if (mesh.is_vectorised()) {
    const int blocks = view.size == 8 ? 16 : (view.size == 16 ? 2 : 1);
    return for_each_on_host("cool", (view.leaves + blocks - 1) / blocks, [&](int item, int worker) {
      simd::cool_blocks(view, gas, item * blocks, std::min((item + 1) * blocks, view.leaves), thermal, dt,
                        books.replica(worker));
    });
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
