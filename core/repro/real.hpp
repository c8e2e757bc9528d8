// The operations that formulas use besides + - * /, for double. A SIMD pack overloads each with the same result in
// every lane. Formulas call them unqualified, and combine masks with &&, || and !.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

#include "core/portability.hpp"

namespace bettong {

BETTONG_INLINE std::uint64_t to_bits(double x) {
  std::uint64_t bits = 0;
  memcpy(&bits, &x, sizeof bits);
  return bits;
}

BETTONG_INLINE double from_bits(std::uint64_t bits) {
  double x = 0;
  memcpy(&x, &bits, sizeof x);
  return x;
}

BETTONG_INLINE double select(bool mask, double if_true, double if_false) { return mask ? if_true : if_false; }
BETTONG_INLINE bool any(bool mask) { return mask; }

// Compare and select: on a tie or a NaN the second argument wins.
BETTONG_INLINE double minimum(double a, double b) { return a < b ? a : b; }
BETTONG_INLINE double maximum(double a, double b) { return a > b ? a : b; }

BETTONG_INLINE double magnitude(double x) { return ::fabs(x); }
BETTONG_INLINE double square_root(double x) { return ::sqrt(x); }

// 2^k for a whole number k from -1022 to 1023.
BETTONG_INLINE double power_of_two(double k) { return from_bits(to_bits(k + (0x1p52 + 1023)) << 52); }

// floor(log2 x) for a positive, normal x.
BETTONG_INLINE double exponent_of(double x) {
  return from_bits((to_bits(x) >> 52) | to_bits(0x1p52)) - (0x1p52 + 1023);
}

BETTONG_INLINE bool is_finite(double x) { return magnitude(x) <= 0x1.fffffffffffffp1023; }

template <class Real>
BETTONG_INLINE Real square(const Real& x) {
  return x * x;
}

}  // namespace bettong
