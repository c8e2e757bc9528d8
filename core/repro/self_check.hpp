// Checks at run time that the compiler and the processor do IEEE arithmetic as written.
#pragma once

#include "core/repro/real.hpp"

namespace bettong::repro {

// The index of the first rule that fails, or zero. `one` must be 1, from where the compiler cannot see it.
BETTONG_FUNCTION int first_arithmetic_fault(double one) {
  const double a = one + 0x1p-30;
  const double b = one - 0x1p-30;
  if (a * b - one != 0) return 1;
  if ((one + 0x1p60) - 0x1p60 != 0) return 2;
  if (one + 0x1p-53 != 1 || one + 0x1.8p-53 != 1 + 0x1p-52) return 3;
  if (to_bits(one * 0x1p-1022 * 0.5) != std::uint64_t{1} << 51) return 4;
  if ((5 * one) / 3 != 0x1.aaaaaaaaaaaabp+0 || square_root(2 * one) != 0x1.6a09e667f3bcdp+0) return 5;
  return 0;
}

inline const char* describe_arithmetic_fault(int fault) {
  constexpr const char* descriptions[] = {"ok",
                                          "multiplications and additions are fused",
                                          "sums are reordered or kept in extra precision",
                                          "rounding is not to nearest",
                                          "subnormal numbers are flushed to zero",
                                          "division or the square root is approximate"};
  return descriptions[fault];
}

}  // namespace bettong::repro
