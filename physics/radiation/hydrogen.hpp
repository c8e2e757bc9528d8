// The ionisation of hydrogen. x is its ionised share.
#pragma once

#include "core/repro/portable_math.hpp"

namespace bettong::physics {

// Case B, in cm^3/s (Hui & Gnedin 1997).
template <class Real>
BETTONG_INLINE Real recombination_coefficient(const Real& kelvin) {
  const Real log_l = repro::log(315614 / kelvin);
  return 2.753e-14 *
         repro::exp(1.5 * log_l - 2.242 * repro::log(1 + repro::exp(0.407 * (log_l - 1.0079579203999789))));  // ln 2.74
}

constexpr double coldest_collisions = 5000;  // K

// In cm^3/s (Cen 1992).
template <class Real>
BETTONG_INLINE Real collision_coefficient(const Real& kelvin) {
  return 5.85e-11 * square_root(kelvin) * repro::exp(-157809.1 / kelvin) / (1 + square_root(1e-5 * kelvin));
}

// Backward Euler without light: x' - x = k (1 - x') - r x'^2.
template <class Real>
BETTONG_INLINE Real ionised_in_the_dark(const Real& x, const Real& r, const Real& k) {
  return minimum(2 * (x + k) / ((1 + k) + square_root(square(1 + k) + 4 * r * (x + k))), Real(1));
}

// Backward Euler in x and the photons together: x' - x = S a y / (b + a y) + k y - r x'^2. Returns y = 1 - x', to 5e-7
// at any stiffness. S is the photons per atom, a the optical depth of neutral gas over the step, and b - 1 that of
// dust.
template <class Real>
BETTONG_INLINE Real neutral_in_light(const Real& x, const Real& S, const Real& a, const Real& b, const Real& r,
                                     const Real& k) {
  Real u = ionised_in_the_dark<Real>(x + S * a / (a + b), r, k), y = u;  // as if neutral gas took all it could
  for (int n = 0; n < 3; ++n) {
    const Real p = 1 - x + r * u * (2 - u), q = 1 + k + 2 * r * u;
    const Real B = q * b + a * (S - p), W = square_root(square(B) + 4 * q * a * p * b) + magnitude(B);
    y = minimum(select(B > 0, 2 * p * b, W) / select(B > 0, W, 2 * q * a), Real(1));
    u = 1 - y;
  }
  return y;
}

}  // namespace bettong::physics
