// Values at the faces of a cell from a line of cell averages (Colella & Woodward 1984, "CW").
// Every formula gives mirrored bits for mirrored input.
#pragma once

#include "core/deprecated.hpp"
#include "core/repro/real.hpp"
#include "core/settings.hpp"

namespace bettong::physics {

constexpr int hydro_reach = 3;  // cells that a flux reads on each side of its face

// Face value minus cell average, at the lower and the upper face.
template <class Real>
struct Edges {
  Real lower, upper;
};

// The one of smaller size, or zero if the signs differ.
template <class Real>
BETTONG_INLINE Real minmod(const Real& a, const Real& b) {
  return maximum(minimum(a, b), minimum(maximum(a, b), Real(0)));
}

// Fourth-order value at the face between b and c (CW 1.9), kept between them.
template <class Real>
BETTONG_INLINE Real ppm_face(const Real& a, const Real& b, const Real& c, const Real& d) {
  const Real value = (7 * (b + c) - (a + d)) * (1.0 / 12);
  return minimum(maximum(value, minimum(b, c)), maximum(b, c));
}

// A monotonic parabola (CW 1.10): flat at an extremum, and neither edge over twice the other.
template <class Real>
BETTONG_INLINE Edges<Real> monotonic_edges(const Real& lower, const Real& upper) {
  return {minmod(lower, -2 * upper), minmod(upper, -2 * lower)};
}

template <class Real>
BETTONG_INLINE Edges<Real> ppm_edges(const Real& lower_face, const Real& average, const Real& upper_face) {
  return monotonic_edges<Real>(lower_face - average, upper_face - average);
}

// The same from the rise over each half of a cell, neither of which may pass the whole rise across its face.
template <class Real>
BETTONG_INLINE Edges<Real> edges_from_rises(const Real& lower_half, const Real& across_lower, const Real& upper_half,
                                            const Real& across_upper) {
  return monotonic_edges<Real>(-minmod(lower_half, across_lower), minmod(upper_half, across_upper));
}

// The rise from the mean of a cell to one of its faces, by the quartic through five cells. Neighbours then disagree at
// their face, so the Riemann solver damps short waves. A share `damping` of the parabola through three cells damps
// more.
template <class Real>
class RiseToFace {
 public:
  BETTONG_INLINE explicit RiseToFace(const Real& damping)
      : far_behind_((1.0 / 30) * (1 - damping)),
        behind_((1.0 / 60) * (11 - damping)),
        across_((1.0 / 15) * (6 - damping)),
        ahead_(0.05 * (1 - damping)) {}

  // The arguments are the rises across four faces; the wanted one is the third.
  BETTONG_INLINE Real operator()(const Real& far_behind, const Real& behind, const Real& across,
                                 const Real& ahead) const {
    return (across_ * across + behind_ * behind) - (ahead_ * ahead + far_behind_ * far_behind);
  }

 private:
  Real far_behind_, behind_, across_, ahead_;
};

// The monotonic parabola of cell c, with the face values of the quartic.
template <class Real>
BETTONG_INLINE Edges<Real> ppm5_edges(const Real& a, const Real& b, const Real& c, const Real& d, const Real& e) {
  const RiseToFace<Real> rise(0);
  const Real ab = b - a, bc = c - b, cd = d - c, de = e - d;
  return edges_from_rises(rise(de, cd, bc, ab), bc, rise(ab, bc, cd, de), cd);
}

// A line with the monotonised central slope.
template <class Real>
BETTONG_INLINE Edges<Real> plm_edges(const Real& below, const Real& average, const Real& above) {
  const Real half_slope = minmod(0.25 * (above - below), minmod(average - below, above - average));
  return {-half_slope, half_slope};
}

// The monotonic edges of a cell. q(step) is of a cell in a line through it.
template <class Real, class Value>
BETTONG_INLINE Edges<Real> edges_of(Value q, Reconstruction kind) {
  if (kind == Reconstruction::plm) return plm_edges<Real>(q(-1), q(0), q(1));
  if (kind == Reconstruction::ppm5) return ppm5_edges<Real>(q(-2), q(-1), q(0), q(1), q(2));
  return ppm_edges<Real>(ppm_face<Real>(q(-2), q(-1), q(0), q(1)), q(0), ppm_face<Real>(q(-1), q(0), q(1), q(2)));
}

// The engines do not flatten shocks. The last two functions serve programs that do.

}  // namespace bettong::physics
