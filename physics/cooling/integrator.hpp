// Integrates de/dt = rate(e) at fixed density to a relative tolerance. Each lane of a SIMD pack takes its own steps,
// and ends with the bits that it would have alone.
#pragma once

#include "core/repro/portable_math.hpp"

namespace bettong::physics {
namespace detail {

template <class Real>
struct CoolingStep {
  Real energy, error;
};

// The fifth-order step of Cash & Karp (1990). Across a jump in the rate, the distance to their fourth-order step can
// miss the error that their third-order step shows, and the reverse. The factors allow for runaway cooling, which
// amplifies it.
template <class Real, class Rate>
BETTONG_INLINE CoolingStep<Real> cash_karp(const Rate& rate, const Real& e, const Real& k1, const Real& h) {
  const auto at = [&](const Real& slope) { return rate(maximum(e + h * slope, 0.01 * e)); };
  const Real k2 = at(0.2 * k1);
  const Real k3 = at((3.0 / 40) * k1 + (9.0 / 40) * k2);
  const Real k4 = at(0.3 * k1 - 0.9 * k2 + 1.2 * k3);
  const Real k5 = at((-11.0 / 54) * k1 + 2.5 * k2 - (70.0 / 27) * k3 + (35.0 / 27) * k4);
  const Real k6 = at((1631.0 / 55296) * k1 + (175.0 / 512) * k2 + (575.0 / 13824) * k3 + (44275.0 / 110592) * k4 +
                     (253.0 / 4096) * k5);
  const Real fifth = (37.0 / 378) * k1 + (250.0 / 621) * k3 + (125.0 / 594) * k4 + (512.0 / 1771) * k6;
  const Real fourth =
      (2825.0 / 27648) * k1 + (18575.0 / 48384) * k3 + (13525.0 / 55296) * k4 + (277.0 / 14336) * k5 + 0.25 * k6;
  const Real third = (19.0 / 54) * k1 - (10.0 / 27) * k3 + (55.0 / 54) * k4;
  return {e + h * fifth, h * maximum(100 * magnitude(fifth - fourth), 4 * magnitude(fifth - third))};
}

}  // namespace detail

template <class Real>
struct CoolingStart {
  Real energy;  // the result, or the initial energy where it needs steps
  Real slope;   // the initial rate
  decltype(Real() < Real()) needs_steps;
};

// Most cells barely change: Euler's step or Heun's is within the tolerance.
template <class Real, class Rate>
BETTONG_INLINE CoolingStart<Real> start_cooling(const Rate& rate, const Real& initial, const Real& floor, double dt,
                                                double tolerance) {
  const Real lowest = minimum(floor, initial);
  const Real slope = rate(initial);
  const Real euler = maximum(lowest, initial + dt * slope);
  const auto changes = magnitude(euler - initial) > 0.1 * tolerance * initial;
  if (!any(changes)) return {euler, slope, changes};
  const Real correction = 0.5 * dt * (rate(euler) - slope);
  const auto gentle = magnitude(correction) < 0.1 * tolerance * initial && magnitude(dt * slope) < 0.01 * initial;
  const Real heun = maximum(lowest, initial + dt * slope + correction);
  return {select(changes, select(gentle, heun, initial), euler), slope, changes && !gentle};
}

// Between two steps.
template <class Real>
struct CoolingProgress {
  Real energy, slope, step, remaining;  // the last two are times
  Real lowest;                          // energy
  decltype(Real() < Real()) active;     // where another step is needed
};

template <class Real>
BETTONG_INLINE CoolingProgress<Real> first_progress(const CoolingStart<Real>& start, const Real& floor, double dt) {
  return {start.energy,
          start.slope,
          0.1 * start.energy / magnitude(start.slope),
          Real(dt),
          minimum(floor, start.energy),
          start.needs_steps};
}

template <class Real, class Rate>
BETTONG_INLINE void take_cooling_step(const Rate& rate, CoolingProgress<Real>& progress, double tolerance) {
  auto& [e, slope, h, remaining, lowest, active] = progress;
  h = select(active, minimum(h, remaining), Real(0));
  const detail::CoolingStep<Real> step = detail::cash_karp(rate, e, slope, h);
  const Real excess = step.error / (tolerance * maximum(minimum(e, step.energy), 0.1 * e));
  const auto broken = active && !(excess < repro::infinity && h > 0);
  const auto accepted = active && excess <= 1;
  e = select(broken, Real(repro::not_a_number), select(accepted, maximum(lowest, step.energy), e));
  remaining = select(accepted, remaining - h, remaining);
  active = active && !broken && remaining > 0 && !(accepted && step.energy <= lowest);
  if (!any(active)) return;
  if (any(active && accepted)) slope = rate(e);

  // Near equilibrium stability, not accuracy, limits the step. If the rate changes sign just ahead, it is linear
  // over what is left, and the solution is an exponential.
  const auto creeping = active && magnitude(h * slope) < 100 * tolerance * e;
  if (any(creeping)) {
    const Real ahead = select(slope > 0, e, -e) * (20 * tolerance);
    const Real slope_ahead = rate(e + ahead);
    const auto settles = creeping && ((slope > 0 && slope_ahead < 0) || (slope <= 0 && slope_ahead > 0));
    const Real stiffness = (slope_ahead - slope) / ahead;
    e = select(settles, maximum(lowest, e + slope / stiffness * (repro::exp(stiffness * remaining) - 1)), e);
    active = active && !settles;
  }
  h = h * minimum(maximum(0.85 / square_root(square_root(excess)), Real(0.1)), Real(4));
}

template <class Real, class Rate>
BETTONG_INLINE Real finish_cooling(const Rate& rate, const CoolingStart<Real>& start, const Real& floor, double dt,
                                   double tolerance) {
  CoolingProgress<Real> progress = first_progress(start, floor, dt);
  while (any(progress.active)) take_cooling_step(rate, progress, tolerance);
  return progress.energy;
}

// Cooling stops at `floor`. A rate that is not finite gives NaN.
template <class Real, class Rate>
BETTONG_FUNCTION Real integrate_cooling(const Rate& rate, const Real& initial, const Real& floor, double dt,
                                        double tolerance) {
  return finish_cooling(rate, start_cooling(rate, initial, floor, dt, tolerance), floor, dt, tolerance);
}

}  // namespace bettong::physics
