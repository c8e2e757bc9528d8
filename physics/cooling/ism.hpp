// The built-in model of the interstellar medium: de/dt = n_H Gamma - n_H^2 Lambda(T).
#pragma once

#include "core/constants.hpp"
#include "core/repro/portable_math.hpp"

namespace bettong::physics {

// The mean molecular weight in m_H, from s = mu / T, which the gas gives without iteration. Monotonic cubics join
// 1.28 at 1e4 K, 0.87 at 10^4.2 K, 0.70 at 10^4.3 K and 0.61 at 1e5 K.
template <class Real>
BETTONG_INLINE Real ism_molecular_weight(const Real& s) {
  constexpr double s0 = 0.61 / 1e5, s1 = 0.70 / 19952.623149688796, s2 = 0.87 / 15848.931924611135, s3 = 1.28 / 1e4;
  constexpr double slope1 = 5500, slope2 = 8000;  // d mu / d s at the inner knots
  constexpr double cool_slope = slope2 * (s3 - s2);
  constexpr double neutral =
      0.87 + (cool_slope + ((3 * 0.41 - 2 * cool_slope) + (cool_slope - 2 * 0.41)));  // as the cubic rounds
  if (!any(!(s < s0 || s > 1.0001 * s3))) return select(s < s0, Real(0.61), Real(neutral));
  const auto piece = [&](double hot, double middle, double cool) {
    return select(s < s1, Real(hot), select(s < s2, Real(middle), Real(cool)));
  };
  const Real along = (s - piece(s0, s1, s2)) * piece(1 / (s1 - s0), 1 / (s2 - s1), 1 / (s3 - s2));
  const Real t = minimum(maximum(along, Real(0)), Real(1));
  const Real rise = piece(0.09, 0.17, 0.41);
  const Real start = piece(0, slope1 * (s2 - s1), cool_slope);
  const Real end = piece(slope1 * (s1 - s0), slope2 * (s2 - s1), 0);
  return piece(0.61, 0.70, 0.87) + t * (start + t * ((3 * rise - 2 * start - end) + t * (start + end - 2 * rise)));
}

// Koyama & Inutsuka (2002), erg cm^3/s.
template <class Real>
BETTONG_INLINE Real cool_gas_lambda(const Real& T) {
  const Real reciprocal = 1 / (T * (T + 1000));
  return 2e-19 * repro::exp(-1.184e5 * T * reciprocal) +
         2.8e-28 * square_root(T) * repro::exp(-92 * (T + 1000) * reciprocal);
}

// Schneider & Robertson (2018), erg cm^3/s, held at 1e-22 or more below its peak.
template <class Real>
BETTONG_INLINE Real hot_gas_lambda(const Real& T) {
  const Real l = repro::log(T) * (1 / repro::ln_10);
  const Real peak = -1.3 * square(l - 5.25) - 21.25;
  const Real log10_lambda = select(l < 5.9, select(l < 5.25, maximum(peak, Real(-22)), peak),
                                   select(l < 7.4, 0.7 * square(l - 7.1) - 22.8, 0.45 * l - 26.065));
  return repro::exp(repro::ln_10 * log10_lambda);
}

// The lower of the two curves. Below this temperature the hot one is flat, and above it the cool one is the higher.
constexpr double ism_knee = 2e4;  // K

template <class Real>
BETTONG_INLINE Real ism_lambda(const Real& T) {
  const auto is_cool = T < ism_knee, is_hot = T >= ism_knee;
  Real lambda(1);
  if (any(is_cool)) lambda = select(is_cool, minimum(Real(repro::exp(repro::ln_10 * -22)), cool_gas_lambda(T)), lambda);
  if (any(is_hot)) lambda = select(is_hot, minimum(hot_gas_lambda(T), lambda), lambda);
  return lambda;
}

// The net heating of gas of one density, as a function of its internal energy per volume.
template <class Real>
class IsmHeating {
 public:
  BETTONG_INLINE IsmHeating(const Real& density, double gamma, double heating_per_H)
      : n_H_(density * (1 / constants::mass_per_H)),
        energy_per_kelvin_(density * (constants::k_B / ((gamma - 1) * constants::m_H))),
        heating_(heating_per_H) {}

  BETTONG_INLINE Real temperature(const Real& energy) const {
    const Real s = energy_per_kelvin_ / energy;
    return ism_molecular_weight(s) / s;
  }

  // erg/cm^3/s. Not forced inline: the integrator calls it from many places.
  BETTONG_HOST_DEVICE Real operator()(const Real& energy) const {
    return n_H_ * (heating_ - n_H_ * ism_lambda(temperature(energy)));
  }

 private:
  Real n_H_;
  Real energy_per_kelvin_;  // at mu = 1
  double heating_;
};

}  // namespace bettong::physics
