// The discrete Poisson equation over all levels, and the parts of its multigrid solver. docs/method.md has the cycle.
//
// Every level has the seven-point Laplacian of cell averages. A covered cell holds the mean of its children. With the
// ghost value below, the flux that a coarse cell computes is then the mean of the fine fluxes, so the composite
// operator conserves mass with no separate correction.
#pragma once

#include "core/repro/real.hpp"
#include "physics/gravity/gravity_faces.hpp"

namespace bettong::physics {

constexpr int smoothing_sweeps = 2;  // red and black, before and after each coarse correction
constexpr double over_relaxation = 1.2;

// Neighbours are in the order of a block's faces: lower x, upper x, lower y, ...
template <class Real>
BETTONG_INLINE Real neighbour_sum(const Real& xl, const Real& xu, const Real& yl, const Real& yu, const Real& zl,
                                  const Real& zu) {
  return ((xl + xu) + (yl + yu)) + (zl + zu);
}

// value(step) is the potential of the cell or a neighbour.
template <class Value>
BETTONG_INLINE double neighbour_sum(Value value) {
  return neighbour_sum(value(along(0, -1)), value(along(0, 1)), value(along(1, -1)), value(along(1, 1)),
                       value(along(2, -1)), value(along(2, 1)));
}

// Sources and residuals are stored times dx^2, in the unit of the potential.
template <class Real>
BETTONG_INLINE Real laplacian(const Real& centre, const Real& neighbours) {
  return neighbours - 6 * centre;
}

// The share of the residual that one relaxation takes out. A wall's ghost falls as the cell rises.
BETTONG_INLINE double relaxation_factor(int walls) { return over_relaxation / (6 + walls); }

template <class Real>
BETTONG_INLINE Real relaxed(const Real& centre, const Real& neighbours, const Real& source, const Real& factor) {
  return centre + factor * (laplacian(centre, neighbours) - source);
}

BETTONG_INLINE int colour_of(const Int3& cell) { return (cell.x + cell.y + cell.z) & 1; }

// The sum of the weights of the faces of the domain that a cell touches.
BETTONG_INLINE int walls_of(const Int3& cell, const Int3& cells, const WallWeights& weights = {{1, 1, 1}, {1, 1, 1}}) {
  int walls = 0;
  for (int axis = 0; axis < 3; ++axis)
    walls += (cell[axis] == 0 ? weights.lower[axis] : 0) + (cell[axis] == cells[axis] - 1 ? weights.upper[axis] : 0);
  return walls;
}

// How ghosts beyond an open face are found: from the potential on it while that is solved for, and from the solution
// alone when it is differentiated. Those beyond a plane of symmetry are always mirrored.
enum class Walls { fixed, extrapolated, mirrored };

// inward(0) is the cell at the face, inward(1) the next.
template <class Given, class Inward>
BETTONG_INLINE auto ghost_at_wall(Walls walls, const Given& on_face, Inward inward) {
  if (walls == Walls::mirrored) return inward(0);
  return walls == Walls::fixed ? 2 * on_face - inward(0) : 3 * (inward(0) - inward(1)) + inward(2);
}

// The coarse potential across a face, moved sideways to line up with one child. value(step) is that of the coarse cell.
template <class Value>
BETTONG_INLINE auto aligned_coarse_value(Value value, int axis, int octant) {
  const auto rise = [&](int side) BETTONG_INLINE_LAMBDA {
    const auto slope = value(along(side, 1)) - value(along(side, -1));
    return ((octant >> side) & 1) != 0 ? slope : -slope;
  };
  return value(Int3{}) + 0.125 * (rise(axis == 0 ? 1 : 0) + rise(axis == 2 ? 1 : 2));
}

// The average over the ghost cell of the parabola through the coarse cell's average and the two fine ones.
template <class Given, class Inward>
BETTONG_INLINE auto ghost_at_coarser_level(const Given& aligned, Inward inward) {
  return 0.5 * aligned + (0.75 * inward(0) - 0.25 * inward(1));
}

// One child's share of a coarse correction, linear towards its three nearest neighbours (Kwak 1999).
template <class Value>
BETTONG_INLINE auto interpolated_correction(Value value, int octant) {
  const auto toward = [&](int axis)
                          BETTONG_INLINE_LAMBDA { return value(along(axis, ((octant >> axis) & 1) != 0 ? 1 : -1)); };
  return 0.25 * ((value(Int3{}) + toward(0)) + (toward(1) + toward(2)));
}

// A NaN counts as the largest.
template <class Real>
BETTONG_INLINE Real residual_size(const Real& residual) {
  return minimum(magnitude(residual), Real(0x1.fffffffffffffp1023));
}

// From the potentials on either side of a cell.
template <class Real>
BETTONG_INLINE Real acceleration_between(const Real& below, const Real& above, double dx) {
  return (0.5 / dx) * (below - above);
}

// The sizes that decide when to stop, over the leaves.
struct SolveNorms {
  double residual = 0;
  double source = 0;     // less its mean in a closed box
  double magnitude = 0;  // of the potential and of the whole source, which sets the round-off

  double relative_residual() const { return source > 0 ? residual / source : 0; }
  double allowed_residual(double tolerance) const { return tolerance * source + 1e-14 * magnitude; }
  bool is_converged(double tolerance) const { return residual < 1e300 && residual <= allowed_residual(tolerance); }
};

}  // namespace bettong::physics
