// From the means of cells to the states on both sides of a face. Gas with and without a field, a cell at a time or a
// SIMD pack at a time, all take them from here.
#pragma once

#include "physics/gas/face_limits.hpp"
#include "physics/gas/marks.hpp"
#include "physics/gas/reconstruction.hpp"

namespace bettong::physics {

// What the faces on one level need to know of the time step.
struct FaceStep {
  double dt_over_dx = 0;
  Integrator integrator = Integrator::rk2;
};

// The cells that the gas crosses in a step, summed over the axes.
template <class Real>
BETTONG_INLINE Real flow_courant(const Vec3<Real>& velocity, const FaceStep& step) {
  return step.dt_over_dx * (magnitude(velocity.x) + magnitude(velocity.y) + magnitude(velocity.z));
}

// RK2 amplifies a wave by (sum C_i k_i)^4 / 8 a step, where C_i is its Courant number and k_i its phase per cell along
// an axis. The parabola of RiseToFace damps it by sum C_i k_i^4 / 12. So a share of 3/2 (sum C_i)^3 lets no wave grow
// in any direction. The quartic's own damping stands in for the first 0.02, to within 3e-6 per cell crossed.
template <class Real>
BETTONG_INLINE Real wave_damping(const Vec3<Real>& velocity, const Real& volume, const Real& gas_pressure,
                                 const Real& magnetic, const GasSettings& gas, const FaceStep& step) {
  if (step.integrator != Integrator::rk2) return Real(0);
  const Real fastest_squared = ((gas.has_one_sound_speed() ? 1 : gas.gamma) * gas_pressure + 2 * magnetic) * volume;
  const Real courant = flow_courant(velocity, step) + step.dt_over_dx * square_root(3 * fastest_squared);
  return minimum(maximum((1.5 * courant) * (courant * courant) - 0.02, Real(0)), Real(1));
}

enum class Quantity { any_sign, positive, concentration };

template <class Real>
struct FaceValues {
  Real lower, upper;
};

// Gives any variable of one cell its values at the two faces across an axis.
template <class Real>
class CellProfile {
 public:
  BETTONG_INLINE CellProfile(const Real& cell_mark, const Real& courant, const Real& damping)
      : mark_(cell_mark), courant_(courant), rise_(damping) {}

  BETTONG_INLINE bool is_plain() const { return !any(is_near_shock(mark_) || is_fast()); }

  // q(step) is of a cell in the line. `IsPlain` saves work where is_plain() holds, and changes no bit.
  template <bool IsPlain, class Value>
  BETTONG_INLINE FaceValues<Real> at_faces(Value q, Quantity quantity, Reconstruction kind) const {
    const Real mean = q(0), ab = q(-1) - q(-2), bc = mean - q(-1), cd = q(1) - mean, de = q(2) - q(1);
    const Real down = rise_(de, cd, bc, ab), up = rise_(ab, bc, cd, de);
    Edges<Real> edges = kind == Reconstruction::ppm5 ? edges_from_rises(down, bc, up, cd) : edges_of<Real>(q, kind);
    if (!IsPlain) edges = within_outflow(edges, bc, cd);
    if (kind == Reconstruction::ppm5 && quantity != Quantity::concentration) {
      Real room = room_of_extremum<IsPlain>(bc - ab, cd - bc, de - cd);
      if (quantity == Quantity::positive) room = minimum(room, 0.1 * minimum(minimum(q(-1), q(1)), mean));
      edges = {minimum(maximum(-down, edges.lower - room), edges.lower + room),
               minimum(maximum(up, edges.upper - room), edges.upper + room)};
    }
    if (IsPlain) return {mean + edges.lower, mean + edges.upper};
    const Real kept = select(is_near_shock(mark_), share_kept_near_shock(mark_), Real(1));
    return {mean + kept * edges.lower, mean + kept * edges.upper};
  }

 private:
  // Below this, monotonic edges already meet the bound of within_outflow.
  BETTONG_INLINE auto is_fast() const { return courant_ > 1.0 / 3; }

  // A cell that gives a share C of its gas away makes no new extreme if each edge is at most (1 - C) / C times the rise
  // across the opposite face.
  BETTONG_INLINE Edges<Real> within_outflow(const Edges<Real>& edges, const Real& across_lower,
                                            const Real& across_upper) const {
    if (!any(is_fast())) return edges;
    const Real most = maximum(1 / courant_ - 1, Real(0));
    return {select(is_fast(), minmod(edges.lower, -(most * across_upper)), edges.lower),
            select(is_fast(), minmod(edges.upper, most * across_lower), edges.upper)};
  }

  // How far a face value may go back from the monotonic towards the unlimited one, from three second differences. The
  // top of a parabola needs a third of them. The foot of a contact, where they differ threefold, gets nothing.
  template <bool IsPlain>
  BETTONG_INLINE Real room_of_extremum(const Real& below, const Real& own, const Real& above) const {
    const Real least = minimum(minimum(below, above), own), most = maximum(maximum(below, above), own);
    const Real smallest = maximum(least, -most),
               largest = maximum(most, -least);  // the first is negative for mixed signs
    const Real even = minimum(smallest, 3 * smallest - largest);
    return 0.4 * maximum(IsPlain ? even : select(is_near_shock(mark_), smallest, even), Real(0));
  }

  Real mark_, courant_;
  RiseToFace<Real> rise_;
};

// The mean gas of a cell beside a face.
template <class Real>
struct CellMean {
  Real density, pressure;
};

// Completes two reconstructed states. Returns whether it has changed a pressure.
template <class Real>
BETTONG_INLINE bool finish_pressures(FaceState<Real>& l, FaceState<Real>& r, const CellMean<Real>& below,
                                     const CellMean<Real>& above, const GasSettings& gas) {
  if (gas.has_one_sound_speed()) {
    l.pressure = square(gas.sound_speed) * l.density;
    r.pressure = square(gas.sound_speed) * r.density;
    return true;
  }
  if (!any(falls_steeply(l, below.density, below.pressure) || falls_steeply(r, above.density, above.pressure)))
    return false;
  const Real heat_l = below.pressure / below.density, heat_r = above.pressure / above.density;
  l.pressure = bounded_pressure(l, below.density, below.pressure, heat_l, heat_r);
  r.pressure = bounded_pressure(r, above.density, above.pressure, heat_r, heat_l);
  return true;
}

}  // namespace bettong::physics
