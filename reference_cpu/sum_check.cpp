#include "reference_cpu/sum_check.hpp"

#include <algorithm>
#include <cmath>

#include "reference_cpu/exact_sum.hpp"

namespace bettong::reference {

namespace {

using boost::multiprecision::cpp_int;

// Every double is a whole number of 2^-1074.
constexpr int unit_exponent = -1074;

cpp_int whole(double value) {
  int exponent = 0;
  const cpp_int mantissa(static_cast<std::int64_t>(std::ldexp(std::frexp(value, &exponent), 53)));
  const int shift = exponent - 53 - unit_exponent;
  return shift >= 0 ? cpp_int(mantissa * (cpp_int(1) << shift)) : cpp_int(mantissa / (cpp_int(1) << -shift));
}

int top_bit(const cpp_int& value) { return static_cast<int>(msb(cpp_int(abs(value)))); }

// To the nearest multiple of 2^bits, ties to even.
cpp_int nearest(const cpp_int& value, int bits) {
  if (bits <= 0) return value;
  const cpp_int unit = cpp_int(1) << bits, size = abs(value), twice_rest = 2 * (size % unit);
  cpp_int count = size / unit;
  if (twice_rest > unit || (twice_rest == unit && bit_test(count, 0))) ++count;
  return value.sign() * count * unit;
}

double as_double(const cpp_int& value) {
  if (value == 0) return 0;
  const int dropped = std::max(top_bit(value) - 52, 0);
  return std::ldexp(
      static_cast<double>(cpp_int(nearest(value, dropped) / (cpp_int(1) << dropped)).convert_to<std::int64_t>()),
      dropped + unit_exponent);
}

// The paper's E.
cpp_int error_bound(const SumRecord& record, RoundingBound bound) {
  return whole((bound == RoundingBound::running ? 1 : std::max(record.terms - 1, 0.0)) * 0x1p-52 * record.error_buffer);
}

double round_with_margin(double sum, const cpp_int& error, const SumSettings& settings) {
  if (error == 0 || sum == 0) return sum;
  const cpp_int value = whole(sum), size = abs(value);
  if (settings.bound == RoundingBound::order_free)
    return as_double(
        nearest(value, std::clamp(top_bit(error) + 1 + settings.margin, -1022 - unit_exponent, 1023 - unit_exponent)));
  // N_bit = log2(E / |sum|) + 52 + M bits of the mantissa become zero.
  constexpr int headroom = 2200;
  const int bits = std::clamp(top_bit((error << headroom) / size) - headroom + 52 + settings.margin, 0, 52);
  const cpp_int unit = cpp_int(1) << (std::max(top_bit(size) - 52, 0) + bits);
  return as_double(value / unit * unit);
}

struct Terms {
  explicit Terms(const std::vector<double>& terms) {
    for (const double term : terms) {
      sum += whole(term);
      sizes += abs(whole(term));
    }
    slack = (sizes * terms.size()) >> 52;
  }

  cpp_int sum, sizes;
  cpp_int slack;  // the most that plain additions err by
};

}  // namespace

SumVerdict judge_block_sum(const SumRecord& record, const std::vector<double>& terms, const SumSettings& settings) {
  const Terms exact(terms);
  const auto count = static_cast<double>(terms.size());
  if (record.terms != count) return {"the number of terms in a block's sum", record.terms, count};
  if (!std::isfinite(record.sum) || !std::isfinite(record.error_buffer))
    return {"a block's sum, which is not finite,", record.sum, as_double(exact.sum)};

  // A running buffer holds the sizes of the partial sums, in an order that is not known.
  const bool runs = settings.bound == RoundingBound::running;
  const cpp_int buffer = whole(record.error_buffer),
                least = (runs ? cpp_int(abs(exact.sum)) : exact.sizes) - 2 * exact.slack;
  const cpp_int most = (exact.sizes + 2 * exact.slack) * (runs ? terms.size() : 1);
  if (buffer < least || buffer > most)
    return {"the error buffer of a block's sum", record.error_buffer, as_double(buffer < least ? least : most)};
  const cpp_int error = error_bound(record, settings.bound);
  if (abs(whole(record.sum) - exact.sum) > error)
    return {"a block's sum, which breaches its error bound,", record.sum, as_double(exact.sum)};
  const double rounded = round_with_margin(record.sum, error, settings),
               of_exact = round_with_margin(as_double(exact.sum), error, settings);
  if (record.rounded != rounded) return {"the rounding of a block's sum", record.rounded, rounded};
  return {nullptr, rounded, of_exact, rounded != of_exact};
}

SumCheck::SumCheck(const BlockTree& tree, const SumSettings& settings, const std::vector<SumRecord>& records)
    : tree_(tree), settings_(settings) {
  for (const SumRecord& record : records) {
    Sum& sum = sums_[key_of({record.round, record.component, record.level, record.cell})];
    (record.host.level < 0 ? sum.total : sum.blocks[position_of(record.host, record.step)].record) = record;
  }
}

SumCheck::Position SumCheck::position_of(const BlockKey& host, int step) const {
  const Int3 corner = (1 << std::max(tree_.finest_level() - host.level, 0)) * host.index;
  return {corner.x, corner.y, corner.z, step};
}

void SumCheck::add_term(const Place& place, const Real3& particle, const Int3& stencil_cell, double term) {
  if (term == 0) return;
  const BlockKey host =
      *tree_.covering_block(tree_.finest_level(), tree_.geometry().cell_of(tree_.finest_level(), particle));
  const Int3 step = (stencil_cell - tree_.block_size() * (host.index - all_axes(1))) / tree_.block_size();
  sums_[key_of(place)].blocks[position_of(host, step.x + 3 * step.y + 9 * step.z)].terms.push_back(term);
}

double SumCheck::total(const Place& place) const {
  const auto found = sums_.find(key_of(place));
  return found == sums_.end() ? 0 : found->second.total.rounded;
}

SumVerdict SumCheck::judge_total(const Sum& sum) const {
  double in_order = 0;
  std::vector<double> terms;
  for (const auto& [position, block] : sum.blocks) {
    terms.insert(terms.end(), block.terms.begin(), block.terms.end());
    if (std::isfinite(block.record.rounded)) in_order = as_double(whole(in_order) + whole(block.record.rounded));
  }
  const double found = sum.total.rounded;
  if (settings_.mode == SumMode::rounded)
    return {found == in_order ? nullptr : "the sum of the blocks in order of position", found, in_order};
  const Terms exact(terms);
  return {std::isfinite(found) && abs(whole(found) - exact.sum) <= exact.slack
              ? nullptr
              : "an atomic sum, which is beyond round-off,",
          found, as_double(exact.sum)};
}

std::vector<SumCheck::Finding> SumCheck::findings(int level, const Box& cells) const {
  std::vector<Finding> found;
  for (const auto& [key, sum] : sums_) {
    const Place place{
        std::get<0>(key), std::get<1>(key), std::get<2>(key), {std::get<3>(key), std::get<4>(key), std::get<5>(key)}};
    if (place.level != level || !cells.contains(place.cell)) continue;
    for (const auto& [position, block] : sum.blocks) {
      if (settings_.mode != SumMode::rounded) break;
      const SumVerdict verdict = judge_block_sum(block.record, block.terms, settings_);
      if (verdict.fault != nullptr || verdict.is_at_boundary)
        found.push_back({place, verdict, block.record.terms > 0 ? block.record.rank : -1});
    }
    if (const SumVerdict verdict = judge_total(sum); verdict.fault != nullptr) found.push_back({place, verdict});
  }
  return found;
}

}  // namespace bettong::reference
