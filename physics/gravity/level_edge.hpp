// Cancels most of the force that mass on the edge of a level exerts on itself. docs/method.md has the reasoning.
//
// On each side of the edge the two nearest layers of cells shift some of their source towards the coarser level, which
// makes a dipole layer. Their own acceleration leaves out the field inside it, so a plane solution is unchanged.
#pragma once

#include "physics/gravity/poisson.hpp"
#include "physics/mesh/level_transfer.hpp"

namespace bettong::physics {

// Half of the first plus four times the second is 0.31, which cancels the leading term for a round clump. Their ratio
// centres the correction on the edge.
constexpr double fine_dipole = 0.4, coarse_dipole = 0.0275;

// Where the eight children of one parent meet another level.
struct LevelEdge {
  Int3 side;    // along each axis, or zero
  Real3 share;  // of the source at the edge, that moves up the axis

  BETTONG_INLINE void meet_coarser(int axis, int outward) {
    side[axis] = outward;
    share[axis] = fine_dipole * outward;
  }

  BETTONG_INLINE void meet_finer(int axis, int outward) {
    side[axis] = outward;
    share[axis] = -coarse_dipole * outward;
  }

  // Along each axis, the share times the mean of value(octant) on the edge, extrapolated from the two layers of
  // children. The nearest layer's own value would spread the correction wider than a narrow clump's error.
  template <class Value>
  BETTONG_INLINE Real3 moved(Value value) const {
    double values[8];
    for (int octant = 0; octant < 8; ++octant) values[octant] = value(octant);
    Real3 result;
    for (int axis = 0; axis < 3; ++axis)
      result[axis] = share[axis] * restricted_flux([&](int a, int b) {
                       const int nearest =
                           (side[axis] > 0 ? 1 << axis : 0) + (a << (axis == 0 ? 1 : 0)) + (b << (axis == 2 ? 1 : 2));
                       return 1.5 * values[nearest] - 0.5 * values[nearest ^ (1 << axis)];
                     });
    return result;
  }
};

// source(octant) is a reference to a child's source.
template <class Source>
BETTONG_INLINE void shift_source_at_edge(Source source, const LevelEdge& edge) {
  const Real3 moved = edge.moved(source);
  for (int octant = 0; octant < 8; ++octant) {
    const Int3 sign = 2 * octant_offset(octant) - all_axes(1);
    source(octant) += sign.x * moved.x + sign.y * moved.y + sign.z * moved.z;
  }
}

// To be added to each child. laplacian_of(octant) is that of its potential, and so is its shifted source.
template <class Laplacian>
BETTONG_INLINE Real3 acceleration_at_edge(Laplacian laplacian_of, const LevelEdge& edge, double dx) {
  Real3 g = edge.moved(laplacian_of);
  for (int axis = 0; axis < 3; ++axis) g[axis] *= -0.5 / (dx * (1 + 2 * edge.side[axis] * edge.share[axis]));
  return g;
}

}  // namespace bettong::physics
