// The kernels that join one level of the multigrid solver to the leaves.
#pragma once

#include "gpu/gravity/multigrid_kernels.hpp"
#include "physics/gravity/level_edge.hpp"

namespace bettong::gpu::multigrid {

// Calls visit(slot on the level, slot of the leaf, cell).
template <class Visit>
void for_leaf_cells(const char* label, const Launch& launch, const Visit& visit) {
  const LevelBlock* blocks = launch.level.blocks;
  launch(
      label, KOKKOS_LAMBDA(const Lane& lane) {
        const int leaf = blocks[lane.item].leaf_slot;
        if (leaf != no_slot) lane.for_each([&](const Int3& cell) { visit(lane.item, leaf, cell); });
      });
}

// Calls visit(slot on the level, first child, edge) for each parent of leaves that meets another level.
template <class Visit>
void for_parents_at_edges(const char* label, const Launch& launch, const Visit& visit) {
  const LevelBlock* blocks = launch.level.blocks;
  const int last = launch.level.potential.size / 2 - 1;
  for_lanes(
      label, launch.shape, launch.blocks, all_axes(last + 1), KOKKOS_LAMBDA(const Lane& lane) {
        const int coarser = blocks[lane.item].coarser_faces, finer = blocks[lane.item].finer_faces;
        if (coarser == 0 && finer == 0) return;
        lane.for_each([&](const Int3& parent) {
          physics::LevelEdge edge;
          for (int axis = 0; axis < 3; ++axis) {
            if (parent[axis] != 0 && parent[axis] != last) continue;
            const int face = 2 * axis + (parent[axis] == 0 ? 0 : 1);
            if (((coarser >> face) & 1) != 0) edge.meet_coarser(axis, outward_of(face));
            if (((finer >> face) & 1) != 0) edge.meet_finer(axis, outward_of(face));
          }
          if (edge.side != Int3{}) visit(lane.item, 2 * parent, edge);
        });
      });
}

inline void shift_sources_at_edges(const Launch& launch) {
  const BlockField source = launch.level.source;
  for_parents_at_edges(
      "source at edges", launch, KOKKOS_LAMBDA(int slot, const Int3& first, const physics::LevelEdge& edge) {
        physics::shift_source_at_edge(
            [&](int octant) -> double& { return source(slot, first + octant_offset(octant))[0]; }, edge);
      });
}

inline void add_acceleration_at_edges(const Launch& launch, double dx, const BlockField& acceleration) {
  const LevelView level = launch.level;
  for_parents_at_edges(
      "acceleration at edges", launch, KOKKOS_LAMBDA(int slot, const Int3& first, const physics::LevelEdge& edge) {
        const Real3 g = physics::acceleration_at_edge(ChildLaplacians(level.potential, slot, first), edge, dx);
        for (int octant = 0; octant < 8; ++octant) {
          const CellValues child = acceleration(level.blocks[slot].leaf_slot, first + octant_offset(octant));
          child.set_vector(0, child.vector(0) + g);
        }
      });
}

inline void add_half_of_potential(const Launch& launch, const PaddedField& base, const PaddedField& sum) {
  const LevelView level = launch.level;
  const auto of_block = [&](int slot) {
    if (level.blocks[slot].leaf_slot != no_slot) simd::add_half_of_block(level, slot, base, sum);
  };
  if (launch.vectorised("half of the potential", of_block)) return;
  launch(
      "half of the potential", KOKKOS_LAMBDA(const Lane& lane) {
        const int leaf = level.blocks[lane.item].leaf_slot, size = sum.size;
        if (leaf == no_slot) return;
        const auto add_row = [&](const Int3& first, int count) {
          const double* from = level.potential.near(lane.item, first).first;
          double* to = &sum(leaf, first);
          const double* old = base.data != nullptr ? base.data + (to - sum.data) : nullptr;
          for (int i = 0; i < count; ++i) to[i] = (old != nullptr ? old[i] : 0) + 0.5 * from[i];
        };
        const int x = lane.cells.begin.x, count = lane.cells.end.x - x;
        for (int z = lane.cells.begin.z; z < lane.cells.end.z; ++z)
          for (int y = lane.cells.begin.y; y < lane.cells.end.y; ++y) {
            add_row({x, y, z}, count);
            if (x == 0) add_row({-1, y, z}, 1);
            if (x + count == size) add_row({size, y, z}, 1);
            if (y == 0 || y == size - 1) add_row({x, y == 0 ? -1 : size, z}, count);
            if (z == 0 || z == size - 1) add_row({x, y, z == 0 ? -1 : size}, count);
          }
      });
}

}  // namespace bettong::gpu::multigrid
