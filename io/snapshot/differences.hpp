// What comparing cells and comparing particles share.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/repro/real.hpp"
#include "io/snapshot/compare.hpp"
#include "io/snapshot/field_names.hpp"

namespace bettong::io {

// Numbers in the order of their values; the two zeros are neighbours.
inline std::uint64_t rank_among_floats(double value, bool single) {
  if (!single) return std::signbit(value) ? ~to_bits(value) : to_bits(value) | (std::uint64_t{1} << 63);
  const auto narrow = static_cast<float>(value);
  std::uint32_t bits = 0;
  std::memcpy(&bits, &narrow, sizeof bits);
  return std::signbit(value) ? ~bits : bits | (1U << 31);
}

class Accumulator {
 public:
  Accumulator(std::string name, bool of_particles, const Tolerance& tolerance) : tolerance_(tolerance) {
    result_.name = std::move(name);
    result_.of_particles = of_particles;
  }

  // where() describes the value; it is called only if it differs.
  template <class Where>
  void add(double a, double b, double weight, bool single, Where where) {
    ++result_.compared;
    weight_ += weight;
    sum_of_sizes_ += static_cast<long double>(weight) * (std::abs(a) + std::abs(b)) / 2;
    result_.largest_value = std::max(result_.largest_value, std::abs(a));
    if (to_bits(a) == to_bits(b)) return;
    const double gap = std::isnan(a - b) ? HUGE_VAL : std::abs(a - b);
    const std::uint64_t rank_a = rank_among_floats(a, single), rank_b = rank_among_floats(b, single);
    const std::uint64_t ulps = std::max(rank_a, rank_b) - std::min(rank_a, rank_b);
    const bool tolerated =
        gap < HUGE_VAL && (gap <= tolerance_.absolute.value_or(-1) ||
                           (tolerance_.relative && gap <= *tolerance_.relative * std::max(std::abs(a), std::abs(b))) ||
                           (tolerance_.ulps && ulps <= *tolerance_.ulps));
    ++result_.differing;
    result_.beyond_tolerance += tolerated ? 0 : 1;
    result_.max_ulps = std::max(result_.max_ulps, ulps);
    sum_ += static_cast<long double>(weight) * gap;
    sum_of_squares_ += static_cast<long double>(weight) * gap * gap;

    Mismatch here = where();
    here.a = a;
    here.b = b;
    const auto order = [](const Mismatch& m) { return std::make_tuple(m.id, m.level, m.cell.z, m.cell.y, m.cell.x); };
    if (!result_.first || order(here) < order(*result_.first)) result_.first = here;
    if (!result_.worst || gap > result_.linf || (gap == result_.linf && order(here) < order(*result_.worst)))
      result_.worst = here;
    result_.linf = std::max(result_.linf, gap);
  }

  Difference finish() {
    if (weight_ > 0) {
      result_.size = static_cast<double>(sum_of_sizes_ / weight_);
      result_.l1 = static_cast<double>(sum_ / weight_);
      result_.l2 = static_cast<double>(std::sqrt(sum_of_squares_ / weight_));
    }
    return result_;
  }

 private:
  Tolerance tolerance_;
  Difference result_;
  long double weight_ = 0, sum_ = 0, sum_of_squares_ = 0, sum_of_sizes_ = 0;
};

inline bool is_chosen(const std::string& name, const CompareOptions& options) {
  return options.fields.empty() ||
         std::find(options.fields.begin(), options.fields.end(), name) != options.fields.end();
}

using Pairs = std::vector<std::pair<int, int>>;

// Pairs up the chosen names, and notes those that lack a partner.
inline Pairs pair_names(const std::vector<std::string>& a, const std::vector<std::string>& b,
                        const CompareOptions& options, const std::string& what, Comparison& result) {
  Pairs pairs;
  std::vector<bool> is_paired(b.size());
  // Other codes and older editions keep no conserved energy beside `eden`.
  const auto is_missed = [&](const std::string& name) {
    const bool is_extra = name == conserved_name("eden") || name == conserved_name(gas_energy_name);
    return is_chosen(name, options) && !(is_extra && options.fields.empty());
  };
  for (std::size_t n = 0; n < a.size(); ++n) {
    const std::string wanted = options.renames.count(a[n]) > 0 ? options.renames.at(a[n]) : a[n];
    auto partner = std::find(b.begin(), b.end(), wanted);
    if (partner == b.end())
      partner = std::find_if(b.begin(), b.end(),
                             [&](const std::string& name) { return common_name(name) == common_name(wanted); });
    if (partner == b.end()) {
      if (is_missed(a[n])) result.structural.push_back(fmt::format("only A has the {} {}", what, a[n]));
      continue;
    }
    is_paired[partner - b.begin()] = true;
    if (is_chosen(a[n], options) || is_chosen(*partner, options)) pairs.emplace_back(n, partner - b.begin());
  }
  for (std::size_t n = 0; n < b.size(); ++n)
    if (!is_paired[n] && is_missed(b[n])) result.structural.push_back(fmt::format("only B has the {} {}", what, b[n]));
  return pairs;
}

}  // namespace bettong::io
