// About 106 bits from two doubles, without fused multiply-add (Dekker 1971). For the portable functions.
#pragma once

#include "core/repro/exact_words.hpp"

namespace bettong::repro {

struct DoubleDouble {
  double high = 0;
  double low = 0;
};

BETTONG_INLINE DoubleDouble exact_sum(double a, double b) { return {a + b, addition_error(a, b, a + b)}; }

BETTONG_INLINE DoubleDouble exact_product(double a, double b) {
  const auto upper_half = [](double x) {
    const double scaled = (0x1p27 + 1) * x;
    return scaled - (scaled - x);
  };
  const double a1 = upper_half(a), a2 = a - a1;
  const double b1 = upper_half(b), b2 = b - b1;
  return {a * b, (((a1 * b1 - a * b) + a1 * b2) + a2 * b1) + a2 * b2};
}

BETTONG_INLINE DoubleDouble operator+(const DoubleDouble& a, const DoubleDouble& b) {
  const DoubleDouble sum = exact_sum(a.high, b.high);
  return exact_sum(sum.high, sum.low + (a.low + b.low));
}

BETTONG_INLINE DoubleDouble operator*(const DoubleDouble& a, const DoubleDouble& b) {
  const DoubleDouble product = exact_product(a.high, b.high);
  return exact_sum(product.high, product.low + (a.high * b.low + a.low * b.high));
}

}  // namespace bettong::repro
