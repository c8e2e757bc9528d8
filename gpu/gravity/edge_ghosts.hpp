// The ghosts at the faces of a multigrid level that have no neighbour on it, for one cell or a SIMD pack.
#pragma once

#include "gpu/gravity/multigrid_plan.hpp"
#include "physics/gravity/poisson.hpp"

namespace bettong::gpu::multigrid {

// Which formula the ghosts of an edge follow.
struct GhostRule {
  BETTONG_INLINE GhostRule(const EdgeFace& edge, const LevelView& level, physics::Walls open_walls)
      : is_wall(edge.is_wall),
        walls(is_wall && level.walls.mirrors(axis_of(edge.face), outward_of(edge.face)) ? physics::Walls::mirrored
                                                                                        : open_walls) {}

  // inward(0) is the cell at the edge, inward(1) the next.
  template <class Real, class Inward>
  BETTONG_INLINE Real operator()(const Real& given, Inward inward) const {
    return is_wall ? physics::ghost_at_wall(walls, given, inward) : physics::ghost_at_coarser_level(given, inward);
  }

  bool is_wall;
  physics::Walls walls;
};

}  // namespace bettong::gpu::multigrid
