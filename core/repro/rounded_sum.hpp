// The paper's appendix: plain additions, a bound on their error, and a rounding that hides it with a margin.
// The three words of a cell hold the sum, the error buffer and the number of terms.
#pragma once

#include "core/repro/exact_words.hpp"
#include "core/settings.hpp"

namespace bettong::repro {

constexpr double epsilon = 0x1p-52;

template <class FetchAdd = PlainFetchAdd>
BETTONG_INLINE void add_with_bound(double* words, double term, RoundingBound bound, FetchAdd fetch_add = {}) {
  if (term == 0) return;
  const double partial_sum = fetch_add(words, term) + term;
  fetch_add(words + 1, magnitude(bound == RoundingBound::running ? partial_sum : term));
  fetch_add(words + 2, 1.0);
}

// The paper's E: how far another order of the terms could move the sum.
BETTONG_INLINE double error_bound(const double* words, RoundingBound bound) {
  if (bound == RoundingBound::running) return epsilon * words[1];
  return maximum(words[2] - 1, 0) * epsilon * words[1];
}

// As printed: zero the lowest log2(E / |sum|) + 52 + M bits of the mantissa.
BETTONG_FUNCTION double zero_low_bits(double sum, double error, int margin) {
  if (sum == 0 || error == 0) return sum;
  const double bits = minimum(maximum(exponent_of(error / magnitude(sum)) + 52 + margin, 0), 52);
  return from_bits(to_bits(sum) & (~std::uint64_t{0} << static_cast<int>(bits)));
}

// 2^M times the power of two above E.
BETTONG_INLINE double rounding_quantum(double error, int margin) {
  return power_of_two(minimum(maximum(exponent_of(error) + 1 + margin, -1022), 1023));
}

BETTONG_FUNCTION double round_to_quantum(double sum, double error, int margin) {
  if (error == 0) return sum;
  const double quantum = rounding_quantum(error, margin);
  return ::rint(sum / quantum) * quantum + 0.0;  // the addition turns -0 into 0
}

BETTONG_FUNCTION double round_with_margin(const double* words, const SumSettings& settings) {
  if (!is_finite(words[0])) return words[0];
  const double error = error_bound(words, settings.bound);
  return settings.bound == RoundingBound::running ? zero_low_bits(words[0], error, settings.margin)
                                                  : round_to_quantum(words[0], error, settings.margin);
}

}  // namespace bettong::repro
