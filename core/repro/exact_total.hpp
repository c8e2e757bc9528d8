// An exact sum of any doubles: a fixed-point number that spans their whole range. Its bins are integers, so
// threads and ranks can add them in any order.
#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <vector>

#include "core/error.hpp"
#include "core/repro/real.hpp"

namespace bettong::repro {

// Bin n counts units of 2^(32 n - 1074). The last one counts terms that are not finite.
constexpr int total_bins = 69;

// Calls add(bin, amount) with |amount| < 2^32, so a bin takes 2^31 terms before it needs a carry.
template <class Add>
BETTONG_INLINE void split_into_bins(double term, Add add) {
  if (term == 0) return;
  if (!is_finite(term)) {
    add(total_bins - 1, std::int64_t{1});
    return;
  }
  constexpr std::uint64_t hidden_bit = std::uint64_t{1} << 52;
  constexpr std::uint64_t low_half = 0xffffffff;
  const int exponent = static_cast<int>((to_bits(term) >> 52) & 0x7ff);
  const std::uint64_t mantissa = (to_bits(term) & (hidden_bit - 1)) | (exponent > 0 ? hidden_bit : 0);
  const int lowest_bit = exponent > 0 ? exponent - 1 : 0;
  const int bin = lowest_bit / 32;
  const int shift = lowest_bit % 32;
  const std::uint64_t upper = mantissa >> (32 - shift);
  const std::int64_t sign = 1 - 2 * static_cast<std::int64_t>(to_bits(term) >> 63);
  add(bin, sign * static_cast<std::int64_t>((mantissa << shift) & low_half));
  add(bin + 1, sign * static_cast<std::int64_t>(upper & low_half));
  add(bin + 2, sign * static_cast<std::int64_t>(upper >> 32));
}

class ExactTotal {
 public:
  void add(double term);
  void add(const ExactTotal& other) { add_bins(other.bins_.data()); }
  void add_bins(const std::int64_t* bins);

  // The sum rounded to nearest, ties to even. Throws RunError if a term or the sum is not finite.
  double rounded() const;

  // A few doubles that add up to the sum exactly, largest first; a single NaN if a term was not finite.
  std::vector<double> terms() const;

  // With room in every bin for the sum over 2^31 ranks.
  const std::array<std::int64_t, total_bins>& bins() {
    carry();
    return bins_;
  }

 private:
  static constexpr int sign_bin = total_bins - 2;

  // Not a lambda, which nvcc would take for a host function called from device code.
  struct AddToBin {
    std::int64_t* bins;
    BETTONG_INLINE void operator()(int bin, std::int64_t amount) const { bins[bin] += amount; }
  };

  void carry();

  std::array<std::int64_t, total_bins> bins_{};
  int terms_since_carry_ = 0;
};

inline void ExactTotal::add(double term) {
  split_into_bins(term, AddToBin{bins_.data()});
  if (++terms_since_carry_ == 1 << 28) carry();
}

inline void ExactTotal::add_bins(const std::int64_t* bins) {
  for (int bin = 0; bin < total_bins; ++bin) bins_[bin] += bins[bin];
  carry();
}

// Leaves every bin below the sign bin in [0, 2^32).
inline void ExactTotal::carry() {
  for (int bin = 0; bin < sign_bin; ++bin) {
    bins_[bin + 1] += bins_[bin] >> 32;
    bins_[bin] &= 0xffffffff;
  }
  terms_since_carry_ = 0;
}

inline double ExactTotal::rounded() const {
  if (bins_.back() != 0) throw RunError("a sum received a term that is not finite");
  ExactTotal size = *this;
  size.carry();
  const bool negative = size.bins_[sign_bin] < 0;
  if (negative) {
    for (std::int64_t& bin : size.bins_) bin = -bin;
    size.carry();
  }
  int top_bin = sign_bin;
  while (top_bin > 0 && size.bins_[top_bin] == 0) --top_bin;
  const auto bit = [&](int n) { return (size.bins_[n / 32] >> (n % 32)) & 1; };
  int top = 32 * top_bin + 31;
  while (top > 0 && bit(top) == 0) --top;

  const int last = std::max(top - 52, 0);
  std::int64_t mantissa = 0;
  for (int n = top; n >= last; --n) mantissa = 2 * mantissa + bit(n);
  if (last > 0 && bit(last - 1) != 0) {
    bool round_up = mantissa % 2 != 0;
    for (int n = last - 2; n >= 0 && !round_up; --n) round_up = bit(n) != 0;
    if (round_up) ++mantissa;
  }
  const double result = std::ldexp(static_cast<double>(mantissa), last - 1074);
  if (!is_finite(result)) throw RunError("a sum is too large for a double");
  return negative ? -result : result;
}

inline std::vector<double> ExactTotal::terms() const {
  if (bins_.back() != 0) return {std::numeric_limits<double>::quiet_NaN()};
  std::vector<double> terms;
  ExactTotal rest = *this;
  for (double term = rest.rounded(); term != 0; term = rest.rounded()) {
    terms.push_back(term);
    rest.add(-term);
  }
  return terms;
}

}  // namespace bettong::repro
