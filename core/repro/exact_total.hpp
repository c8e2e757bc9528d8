// An exact sum of any doubles: a fixed-point number that spans their whole range. Its bins are integers, so
// threads and ranks can add them in any order.
#pragma once

#include <array>
#include <vector>

#include "core/communicator.hpp"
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
  const std::int64_t sign = term < 0 ? -1 : 1;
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

  // Replaces each total by its sum over the ranks.
  static void sum_over_ranks(std::vector<ExactTotal>& totals, const Communicator& ranks);

 private:
  void carry();

  std::array<std::int64_t, total_bins> bins_{};
  int terms_since_carry_ = 0;
};

}  // namespace bettong::repro
