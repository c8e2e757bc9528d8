// The exact sum of a deposit: three doubles and a spill list, which together equal the true sum in any order.
#pragma once

#include "core/repro/real.hpp"

namespace bettong::repro {

constexpr int exact_words = 3;

// The rounding error of sum = a + b, exactly (Knuth's TwoSum).
template <class Real>
BETTONG_INLINE Real addition_error(const Real& a, const Real& b, const Real& sum) {
  const Real b_part = sum - a;
  return (a - (sum - b_part)) + (b - b_part);
}

// Adds to a word that no other thread touches, and returns its old value as an atomic fetch-add does.
struct PlainFetchAdd {
  BETTONG_INLINE double operator()(double* word, double term) const {
    const double old = *word;
    *word = old + term;
    return old;
  }
};

// Adds a term to the words and returns what did not fit, which the caller must keep as a spill.
// A term that is not finite, or an overflow, leaves the first word non-finite.
template <class FetchAdd = PlainFetchAdd>
BETTONG_INLINE double add_to_words(double* words, double term, FetchAdd fetch_add = {}) {
  for (int word = 0; word < exact_words && term != 0; ++word) {
    const double old = fetch_add(words + word, term);
    term = addition_error(old, term, old + term);
  }
  return is_finite(term) ? term : 0;
}

// The same for words that no other thread touches. Whether the first addition is exact is a toss-up, and a second
// addition costs less than a mispredicted branch.
BETTONG_INLINE double add_to_own_words(double* words, double term) {
  for (int word = 0; word < exact_words && (word < 2 || term != 0); ++word) {
    const double old = words[word];
    words[word] = old + term;
    term = addition_error(old, term, old + term);
  }
  return term == 0 || !is_finite(term) ? 0 : term;
}

// a + b, rounded to the neighbour with an odd last bit when inexact. A later rounding then sees no false tie.
BETTONG_INLINE double add_rounding_to_odd(double a, double b) {
  const double sum = a + b;
  const double error = addition_error(a, b, sum);
  if (error == 0 || (to_bits(sum) & 1) != 0) return sum;
  return from_bits((error > 0) == (sum > 0) ? to_bits(sum) + 1 : to_bits(sum) - 1);
}

// The sum of the words, rounded once to nearest, ties to even (Boldo & Melquiond 2008).
BETTONG_INLINE double round_words(const double* words) {
  if (words[2] == 0) return words[0] + words[1];
  if (!is_finite(words[0])) return words[0];
  const double low = words[1] + words[2];
  const double high = words[0] + low;
  return high + add_rounding_to_odd(addition_error(words[0], low, high), addition_error(words[1], words[2], low));
}

}  // namespace bettong::repro
