// sin and cos from + - * / and integers: the same bits on every machine, within 1 ulp for every finite argument.
#pragma once

#include "core/repro/portable_math.hpp"

namespace bettong::repro {
namespace detail {

// 32 bits of 2 / pi, from the bit of weight 2^-first on.
BETTONG_FUNCTION std::uint64_t bits_of_two_over_pi(int first) {
  constexpr std::uint32_t words[] = {0,          0,          0xa2f9836e, 0x4e441529, 0xfc2757d1, 0xf534ddc0, 0xdb629599,
                                     0x3c439041, 0xfe5163ab, 0xdebbc561, 0xb7246e3a, 0x424dd2e0, 0x06492eea, 0x09d1921c,
                                     0xfe1deb1c, 0xb129a73e, 0xe88235f5, 0x2ebb4484, 0xe99c7026, 0xb45f7e41, 0x3991d639,
                                     0x835339f4, 0x9c845f8b, 0xbdf9283b, 0x1ff897ff, 0xde05980f, 0xef2f118b, 0x5a0a6d1f,
                                     0x6d367ecf, 0x27cb09b7, 0x4f463f66, 0x9e5fea2d, 0x7527bac7, 0xebe5f17b, 0x3d0739f7,
                                     0x8a5292ea, 0x6bfb5fb1, 0x1f8d5d08, 0x56033046, 0xfc7b6bab};
  const int place = first + 63;
  const std::uint64_t pair = (std::uint64_t{words[place / 32]} << 32) | words[place / 32 + 1];
  return (pair >> (32 - place % 32)) & 0xffffffff;
}

struct ReducedAngle {
  int quadrant = 0;
  DoubleDouble angle;  // within pi / 4 of zero
};

// x = quadrant pi / 2 + angle, for x >= 0 (Payne & Hanek 1983). Earlier bits of 2 / pi only add whole turns.
BETTONG_FUNCTION ReducedAngle reduce_angle(double x) {
  if (x < 0.78) return {0, {x, 0}};
  constexpr int limbs = 6;
  const int exponent = static_cast<int>(exponent_of(x)) - 52;
  const std::uint64_t mantissa = (to_bits(x) & 0xfffffffffffff) | (std::uint64_t{1} << 52);
  std::uint64_t product[limbs] = {};  // x 2 / pi modulo 4, in units of 2^-190, lowest limb first
  for (int half = 0; half < 2; ++half) {
    const std::uint64_t factor = (mantissa >> (32 * half)) & 0xffffffff;
    std::uint64_t carry = 0;
    for (int n = half; n < limbs; ++n) {
      carry += product[n] + factor * bits_of_two_over_pi(exponent - 1 + 32 * (limbs - 1 - n + half));
      product[n] = carry & 0xffffffff;
      carry >>= 32;
    }
  }
  const bool rounds_up = ((product[limbs - 1] >> 29) & 1) != 0;
  DoubleDouble fraction;
  for (int n = 0; n < limbs; ++n) {
    const std::uint64_t limb = (rounds_up ? ~product[n] : product[n]) & (n == limbs - 1 ? 0x3fffffff : 0xffffffff);
    fraction = fraction + DoubleDouble{static_cast<double>(limb) * power_of_two(32 * n - 190), 0};
  }
  const double sign = rounds_up ? -1 : 1;
  const DoubleDouble half_pi{sign * 0x1.921fb54442d18p+0, sign * 0x1.1a62633145c07p-54};
  return {static_cast<int>(product[limbs - 1] >> 30) + (rounds_up ? 1 : 0), fraction * half_pi};
}

// sin(quadrant pi / 2 + angle), by Taylor series.
BETTONG_FUNCTION double sine_in_quadrant(int quadrant, const DoubleDouble& angle) {
  const double sign = (quadrant & 2) != 0 ? -1 : 1;
  const double a = angle.high;
  const DoubleDouble a2 = exact_product(a, a);
  const double z = a2.high;
  if ((quadrant & 1) == 0) {
    const double series = polynomial(z, -1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880, -1.0 / 39916800,
                                     1.0 / 6227020800, -1.0 / 1307674368000, 1.0 / 355687428096000);
    return sign * (a + (a * z * series + (angle.low * (1 - 0.5 * z) - a * a2.low / 6)));
  }
  const double series = polynomial(z, 1.0 / 24, -1.0 / 720, 1.0 / 40320, -1.0 / 3628800, 1.0 / 479001600,
                                   -1.0 / 87178291200, 1.0 / 20922789888000, -1.0 / 6402373705728000);
  const DoubleDouble leading = exact_sum(1, -0.5 * z);
  return sign * (leading.high + (z * z * series + (leading.low - 0.5 * a2.low - a * angle.low)));
}

}  // namespace detail

BETTONG_FUNCTION double sin(double x) {
  if (!is_finite(x)) return not_a_number;
  if (x == 0) return x;
  const detail::ReducedAngle reduced = detail::reduce_angle(magnitude(x));
  return detail::sine_in_quadrant(reduced.quadrant + (x < 0 ? 2 : 0), reduced.angle);
}

BETTONG_FUNCTION double cos(double x) {
  if (!is_finite(x)) return not_a_number;
  const detail::ReducedAngle reduced = detail::reduce_angle(magnitude(x));
  return detail::sine_in_quadrant(reduced.quadrant + 1, reduced.angle);
}

}  // namespace bettong::repro
