// The ghosts at the faces of a multigrid level that have no neighbour on it, for one cell or a SIMD pack.
#pragma once

#include "gpu/gravity/multigrid_plan.hpp"
#include "gpu/mesh/halo_plan.hpp"
#include "physics/gravity/poisson.hpp"

namespace bettong::gpu::multigrid {

// inward(0) is the cell at the edge, inward(1) the next.
template <class Real, class Inward>
BETTONG_INLINE Real ghost_at(const EdgeFace& edge, const LevelView& level, physics::Walls walls, const Real& given,
                             Inward inward) {
  if (!edge.is_wall) return physics::ghost_at_coarser_level(given, inward);
  const bool mirrors = level.walls.mirrors(axis_of(edge.face), outward_of(edge.face));
  return physics::ghost_at_wall(mirrors ? physics::Walls::mirrored : walls, given, inward);
}

// The cells at an edge, their ghosts and their given values, each by its place on the face.
struct EdgeCells {
  BETTONG_INLINE EdgeCells(const EdgeFace& edge, const LevelView& level) {
    const int size = level.potential.size;
    const Int3 first = cell_at_face({}, edge.face, size), first_ghost = first + step_of(edge.face);
    const auto across_face = [&](const Region& region, const Int3& origin) {
      return Region{region.offset(origin), on_face(region.stride, axis_of(edge.face)), 0};
    };
    const Region block = block_region(edge.slot, size, 1);
    cells = across_face(block, first);
    given = across_face(edge.given, first_ghost);
    ghosts = across_face(level.potential.beyond[faces * edge.slot + edge.face], first_ghost);
    outward = dot(block.stride, step_of(edge.face));
  }

  Region cells, given, ghosts;
  int outward;  // the stride of the cells
};

}  // namespace bettong::gpu::multigrid
