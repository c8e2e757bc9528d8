#include "core/repro/exact_total.hpp"

#include <algorithm>
#include <limits>

#include "core/error.hpp"

namespace bettong::repro {
namespace {

constexpr int sign_bin = total_bins - 2;

}  // namespace

void ExactTotal::add(double term) {
  split_into_bins(term, [this](int bin, std::int64_t amount) { bins_[bin] += amount; });
  if (++terms_since_carry_ == 1 << 28) carry();
}

void ExactTotal::add_bins(const std::int64_t* bins) {
  for (int bin = 0; bin < total_bins; ++bin) bins_[bin] += bins[bin];
  carry();
}

// Leaves every bin below the sign bin in [0, 2^32).
void ExactTotal::carry() {
  for (int bin = 0; bin < sign_bin; ++bin) {
    bins_[bin + 1] += bins_[bin] >> 32;
    bins_[bin] &= 0xffffffff;
  }
  terms_since_carry_ = 0;
}

double ExactTotal::rounded() const {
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

std::vector<double> ExactTotal::terms() const {
  if (bins_.back() != 0) return {std::numeric_limits<double>::quiet_NaN()};
  std::vector<double> terms;
  ExactTotal rest = *this;
  for (double term = rest.rounded(); term != 0; term = rest.rounded()) {
    terms.push_back(term);
    rest.add(-term);
  }
  return terms;
}

void ExactTotal::sum_over_ranks(std::vector<ExactTotal>& totals, const Communicator& ranks) {
  std::vector<std::int64_t> bins;
  for (ExactTotal& total : totals) {
    total.carry();
    bins.insert(bins.end(), total.bins_.begin(), total.bins_.end());
  }
  ranks.sum(bins);
  for (std::size_t n = 0; n < totals.size(); ++n) {
    totals[n] = {};
    totals[n].add_bins(&bins[n * total_bins]);
  }
}

}  // namespace bettong::repro
