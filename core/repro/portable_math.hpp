// exp, log and pow from + - * / alone: the same bits on every machine, within 1 ulp of the true value.
// exp and log also take SIMD packs.
#pragma once

#include <limits>

#include "core/repro/double_double.hpp"

namespace bettong::repro {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr double ln_10 = 2.302585092994046;

// c0 + c1 x + c2 x^2 + ...
template <class Real, class... Higher>
BETTONG_INLINE Real polynomial([[maybe_unused]] const Real& x, double c0, Higher... higher) {
  if constexpr (sizeof...(higher) == 0)
    return Real(c0);
  else
    return c0 + x * polynomial(x, higher...);
}

// For |x| < 2^51; ties go to even.
template <class Real>
BETTONG_INLINE Real nearest_whole(const Real& x) {
  return (x + 0x1.8p52) - 0x1.8p52;
}

namespace detail {

// The high part has 40 bits, so its product with an exponent is exact.
constexpr double ln_2_high = 0x1.62e42fefa2000p-1;
constexpr double ln_2_low = 0x1.9ef35793c7673p-41;

// exp(x + tail) = 2^k exp(r), with |r| <= ln 2 / 2 and a Taylor series. Returns the second factor.
template <class Real>
BETTONG_INLINE Real reduced_exp(const Real& x, const Real& tail, Real& k) {
  k = nearest_whole(x * 0x1.71547652b82fep+0);
  const Real head = x - k * ln_2_high;
  const Real rest = tail - k * ln_2_low;
  const Real r = head + rest;
  const Real r2 = r * r;
  const Real even = polynomial(r2, 1.0 / 24, 1.0 / 720, 1.0 / 40320, 1.0 / 3628800, 1.0 / 479001600);
  const Real odd = polynomial(r2, 1.0 / 6, 1.0 / 120, 1.0 / 5040, 1.0 / 362880, 1.0 / 39916800, 1.0 / 6227020800);
  const Real leading = 1 + head;
  return leading + ((((1 - leading) + head) + rest) + r2 * (0.5 + (r * odd + r2 * even)));
}

template <class Real>
BETTONG_INLINE Real exp_with_tail(const Real& x, const Real& tail) {
  const bool is_extreme = any(!(magnitude(x) < 700));
  Real k(0);
  const Real exp_r = reduced_exp(is_extreme ? maximum(Real(-746), minimum(Real(710), x)) : x, tail, k);
  if (!is_extreme) return exp_r * power_of_two(k);
  const Real half_k = nearest_whole(0.5 * k);  // two factors reach the subnormals
  return exp_r * power_of_two(half_k) * power_of_two(k - half_k);
}

// Whether any value is very small or large, or has no logarithm.
template <class Real>
BETTONG_INLINE bool is_extreme_for_log(const Real& x) {
  return any(!(x >= 0x1p-1000 && x <= 0x1p1000));
}

// x = 2^k (1 + f), with 1 + f between sqrt(1/2) and sqrt(2).
template <class Real>
BETTONG_INLINE void split_for_log(const Real& x, Real& k, Real& f, bool is_extreme = true) {
  Real prescale(0), scaled = x;
  if (is_extreme) {
    prescale = select(x < 0x1p-1000, Real(100), select(x > 0x1p1000, Real(-100), Real(0)));
    scaled = x * power_of_two(prescale);
  }
  k = exponent_of(scaled * 1.4142135623730951);
  f = scaled * power_of_two(-k) - 1;
  if (is_extreme) k = k - prescale;
}

// (atanh(s) - s - s^3 / 3 - s^5 / 5) / s^7, with z = s^2.
template <class Real>
BETTONG_INLINE Real atanh_tail(const Real& z) {
  const Real z2 = z * z;
  return polynomial(z2, 1.0 / 7, 1.0 / 11, 1.0 / 15, 1.0 / 19, 1.0 / 23) +
         z * polynomial(z2, 1.0 / 9, 1.0 / 13, 1.0 / 17, 1.0 / 21, 1.0 / 25);
}

BETTONG_FUNCTION DoubleDouble precise_log(double x) {
  double k = 0, f = 0;
  split_for_log(x, k, f);
  const DoubleDouble denominator = exact_sum(2, f);
  const double quotient = f / denominator.high;
  const DoubleDouble remainder = DoubleDouble{f, 0} + DoubleDouble{-quotient, 0} * denominator;
  const DoubleDouble s{quotient, remainder.high / denominator.high};
  const DoubleDouble z = s * s;
  const DoubleDouble third{1.0 / 3, 0x1.5555555555555p-56};
  const DoubleDouble fifth{1.0 / 5, -0x1.999999999999ap-57};
  const DoubleDouble atanh = s + s * z * (third + z * (fifth + DoubleDouble{z.high * atanh_tail(z.high), 0}));
  return exact_sum(k * ln_2_high, k * ln_2_low) + DoubleDouble{2 * atanh.high, 2 * atanh.low};
}

}  // namespace detail

template <class Real>
BETTONG_INLINE Real exp(const Real& x) {
  return detail::exp_with_tail(x, Real(0));
}

// log(1 + f) = 2 atanh(s) with s = f / (2 + f), arranged so that the exact f is the leading term.
template <class Real>
BETTONG_INLINE Real log(const Real& x) {
  Real k(0), f(0);
  const bool is_extreme = detail::is_extreme_for_log(x);
  detail::split_for_log(x, k, f, is_extreme);
  const Real s = f / (2 + f);
  const Real z = s * s;
  const Real half_f2 = 0.5 * f * f;
  const Real series = 2 * z * (1.0 / 3 + z * (1.0 / 5 + z * detail::atanh_tail(z)));
  const Real leading = k * detail::ln_2_high + f;
  const Real lost = (k * detail::ln_2_high - leading) + f;
  const Real result = leading + (lost - (half_f2 - (s * (half_f2 + series) + k * detail::ln_2_low)));
  if (!is_extreme) return result;
  const Real special = select(x > 0, x, select(x >= 0, Real(-infinity), Real(not_a_number)));
  return select(x > 0 && x < infinity, result, special);
}

// A negative base gives NaN unless the exponent is a whole number.
BETTONG_FUNCTION double pow(double base, double exponent) {
  if (exponent == 0 || base == 1) return 1;
  double sign = 1;
  if (base < 0) {
    if (::floor(exponent) != exponent) return not_a_number;
    if (::floor(exponent / 2) != exponent / 2) sign = -1;
    base = -base;
  }
  const double estimate = base == 1 ? 0 : exponent * log(base);
  if (estimate == 0 || !(magnitude(estimate) < 750)) return sign * exp(estimate);
  const DoubleDouble power = DoubleDouble{exponent, 0} * detail::precise_log(base);
  return sign * detail::exp_with_tail(power.high, power.low);
}

}  // namespace bettong::repro
