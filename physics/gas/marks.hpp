// What kind of flow a cell is in, from the two cells beyond each face at the start of a hydro step. Whether gas is cold
// follows from differences of velocity alone, and so is the same in any frame.
#pragma once

#include "physics/gas/gas.hpp"

namespace bettong::physics {

// A mark above zero, up to 1 in ideal gas and 3 in isothermal gas, is the strength of a shock. A coarse halo cell holds
// the mean of eight marks, which the tiny one of cold gas hardly changes.
namespace mark {
constexpr double cold = -0x1p-20;  // smooth, and so cold that the total energy's truncation error would pass for heat
constexpr double ordinary = 0;
}  // namespace mark

template <class Real>
BETTONG_INLINE auto trusts_total_energy(const Real& cell_mark) {
  return cell_mark >= mark::ordinary;
}

// For the result of a stage. A total that would take half of the heat is in debt from earlier errors. A smaller gap can
// be the thermal energy's own error in a steep compression. Synchronising does not change the answer.
template <class Real>
BETTONG_INLINE auto trusts_total_energy(const Conserved<Real>& u, const Real& cell_mark) {
  return trusts_total_energy(cell_mark) && u.energy - kinetic_energy(u.density, u.momentum) > 0.5 * u.internal_energy;
}

// All faces of such a cell take the HLL flux.
template <class Real>
BETTONG_INLINE auto is_near_shock(const Real& cell_mark) {
  return !(cell_mark <= mark::ordinary);
}

// The share of its edges that a cell keeps at most, along every axis. With more, a slow shock ripples even under HLL.
template <class Real>
BETTONG_INLINE Real share_kept_near_shock(const Real& cell_mark) {
  return 1 - 0.25 * cell_mark;
}

template <class Real>
struct FlowSample {
  Vec3<Real> velocity;
  Real volume;  // per mass
  Real pressure;

  BETTONG_INLINE Real sound_squared() const { return pressure * volume; }  // isothermal
};

// value(n) is field n of a cell.
template <class Real, class Value>
BETTONG_INLINE FlowSample<Real> flow_sample(Value value, const GasSettings& gas) {
  const Real density = value(field::density), volume = 1 / density;
  return {volume * Vec3<Real>{value(field::momentum), value(field::momentum + 1), value(field::momentum + 2)}, volume,
          pressure<Real>(density, value(field::internal_energy), gas)};
}

// Of value(step) over a line of five cells.
template <class Real>
struct Span {
  template <class Value>
  BETTONG_INLINE explicit Span(Value value)
      : least(minimum(minimum(minimum(value(-2), value(2)), minimum(value(-1), value(1))), value(0))),
        most(maximum(maximum(maximum(value(-2), value(2)), maximum(value(-1), value(1))), value(0))) {}

  Real least, most;
};

// The square of the change of velocity from one cell to the next. sample(axis, step) is of a cell in a line.
template <class Sample>
BETTONG_INLINE auto velocity_jump(const Sample& sample, int axis, int step) {
  const auto change = sample(axis, step + 1).velocity - sample(axis, step).velocity;
  return dot(change, change);
}

// The largest of those at two places in the lines along all axes.
template <class Real, class Sample>
BETTONG_INLINE Real largest_jump(const Sample& sample, int lower, int upper) {
  const auto jump_along = [&](int axis) BETTONG_INLINE_LAMBDA {
    return maximum(velocity_jump(sample, axis, lower), velocity_jump(sample, axis, upper));
  };
  return maximum(jump_along(0), maximum(jump_along(1), jump_along(2)));
}

// Whether a cold cell lies at a front, where the scheme turns motion into real heat: beside much hotter gas, as in a
// shock, or where the velocity changes more sharply than in a wave of ten cells, or piles the gas up, as in one that is
// forming. `largest` is of its six jumps.
template <class Real, class Sample>
BETTONG_INLINE auto is_at_front(const Sample& sample, int axis, const Real& largest, const GasSettings& gas) {
  const Span<Real> heat([&](int step) BETTONG_INLINE_LAMBDA { return sample(axis, step).sound_squared(); });
  const Real inner = velocity_jump(sample, axis, -1) + velocity_jump(sample, axis, 0);
  const Real outer = velocity_jump(sample, axis, -2) + velocity_jump(sample, axis, 1);
  const Span<Real> volume([&](int step) BETTONG_INLINE_LAMBDA { return sample(axis, step).volume; });
  const auto piles_up = volume.most > 2 * volume.least &&
                        sample(axis, -1).velocity[axis] > sample(axis, 1).velocity[axis] && inner > 1.2 * outer;
  return (heat.most > 1.5 * heat.least && heat.most > 0.25 * (gas.gamma - 1) * largest) ||
         (inner > 0.3 * largest && (inner > 3 * outer || piles_up));
}

// From 0 at `low` to 1 at `high`. A sudden switch would itself make the rows of a slow shock part.
template <class Real>
BETTONG_INLINE Real ramp(const Real& x, double low, double high) {
  return minimum(maximum((x - low) * (1 / (high - low)), Real(0)), Real(1));
}

// How much a shock within two cells along an axis needs damping, from 0 to 1.
template <class Real, class Sample>
BETTONG_INLINE Real shock_strength(const Sample& sample, int axis) {
  const auto closing = [&](int step) BETTONG_INLINE_LAMBDA {
    return sample(axis, step).velocity[axis] - sample(axis, step + 1).velocity[axis];
  };
  const Real fastest = maximum(maximum(maximum(closing(-2), closing(1)), maximum(closing(-1), closing(0))), Real(0));
  const Real sound_squared = sample(axis, 0).sound_squared();
  const auto closes = fastest * fastest > 0.002 * sound_squared;
  if (!any(closes)) return Real(0);
  const Real jump = (magnitude(closing(-2)) + magnitude(closing(1))) + (magnitude(closing(-1)) + magnitude(closing(0)));
  const Span<Real> p([&](int step) BETTONG_INLINE_LAMBDA { return sample(axis, step).pressure; });
  if (!any(closes && fastest > 0.34 * jump && p.most > 1.09 * p.least)) return Real(0);  // as the first ramps give
  const Span<Real> volume([&](int step) BETTONG_INLINE_LAMBDA { return sample(axis, step).volume; });
  const Real is_strong = ramp(fastest * fastest / sound_squared, 0.002, 0.004) * ramp(p.most / p.least, 1.1, 1.4);
  // In smooth flow each of the four faces has a quarter of the jump.
  const Real is_sharp = ramp(fastest / jump, 0.35, 0.5);
  // A shock has dv^2 = dP d(1 / rho). The surface of a star has far less motion.
  const Real is_shock =
      ramp(jump * jump / maximum((p.most - p.least) * (volume.most - volume.least), jump * jump), 0.1, 0.4);
  // Only a shock that lingers on the mesh ripples, and damping smears the more, the faster the gas moves.
  const Real reach = 4 * (jump * jump + sound_squared);
  const Real is_slow = reach / maximum(square(sample(axis, 0).velocity[axis]), reach);
  return select(closes, (is_strong * is_sharp) * (is_shock * is_slow), Real(0));
}

template <class Real, class Sample>
BETTONG_INLINE Real shock_strength(const Sample& sample) {
  return maximum(shock_strength<Real>(sample, 0),
                 maximum(shock_strength<Real>(sample, 1), shock_strength<Real>(sample, 2)));
}

// An isothermal shock compresses without limit, and the ripples behind it grow with that.
template <class Real, class Sample>
BETTONG_INLINE Real mark_of_isothermal_gas(const Real& strength, const Sample& sample) {
  if (!any(is_near_shock(strength))) return strength;
  const auto contrast = [&](int axis) BETTONG_INLINE_LAMBDA {
    const Span<Real> volume([&](int step) BETTONG_INLINE_LAMBDA { return sample(axis, step).volume; });
    return volume.most / volume.least;
  };
  return strength * (1 + 2 * ramp(maximum(contrast(0), maximum(contrast(1), contrast(2))), 10, 18));
}

// In smooth flow the total energy errs by about rho dv^2 / 8 per axis and e-fold of compression, with dv the change of
// velocity per cell. It sets the heat where that error is a small share of it (after Teyssier 2015), and at fronts.
// `of_field` is what a magnetic field adds to dv^2.
template <class Real, class Sample>
BETTONG_INLINE Real mark_unless_cold(const Real& if_trusted, const Sample& sample, const GasSettings& gas,
                                     const Real& of_field = Real(0)) {
  if (gas.is_isothermal()) return mark_of_isothermal_gas(if_trusted, sample);

  const Real nearest = largest_jump<Real>(sample, -1, 0), error = nearest + of_field;
  // Gas whose jumps are slower than isothermal sound is never cold: what the scheme dissipates there is its heat.
  const auto is_warm = sample(0, 0).sound_squared() > minimum(2 * (gas.gamma - 1), 1) * error;
  if (!any(!is_warm)) return if_trusted;
  const Real largest = maximum(nearest, error * (1.0 / 256));  // so that round-off in uniform flow makes no front
  const auto at_front = is_at_front(sample, 0, largest, gas) || is_at_front(sample, 1, largest, gas) ||
                        is_at_front(sample, 2, largest, gas);
  return select(is_warm || at_front, if_trusted, Real(mark::cold));
}

template <class Real, class Sample>
BETTONG_INLINE Real mark_of(const Sample& sample, const GasSettings& gas) {
  return mark_unless_cold(shock_strength<Real>(sample), sample, gas);
}

// near(step) gives the values of a cell in a line through this one.
template <class Near>
BETTONG_INLINE double mark_of_cell(Near near, const GasSettings& gas) {
  const auto sample = [&](int axis, int step) {
    const ConstCellValues cell = near(along(axis, step));
    return flow_sample<double>([&](int n) { return cell[n]; }, gas);
  };
  return mark_of<double>(sample, gas);
}

}  // namespace bettong::physics
