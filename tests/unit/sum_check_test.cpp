#include "reference_cpu/sum_check.hpp"

#include <gmock/gmock.h>

#include "core/repro/rounded_sum.hpp"
#include "tests/support/property.hpp"

namespace bettong::test {
namespace {

using testing::HasSubstr;

SumRecord summed(const std::vector<double>& terms, const SumSettings& settings) {
  double words[3] = {};
  for (const double term : terms) repro::add_with_bound(words, term, settings.bound);
  SumRecord record;
  record.sum = words[0];
  record.error_buffer = words[1];
  record.terms = words[2];
  record.rounded = repro::round_with_margin(words, settings);
  return record;
}

std::string fault_of(const reference::SumVerdict& verdict) { return verdict.fault != nullptr ? verdict.fault : ""; }

TEST(SumCheck, TellsABreachFromAChangeAtARoundingBoundary) {
  Dice dice(1);
  for (const RoundingBound bound : {RoundingBound::order_free, RoundingBound::running})
    for (const int margin : {0, 28}) {
      const SumSettings settings{SumMode::rounded, margin, bound};
      int at_boundary = 0;
      for (int trial = 0; trial < 500; ++trial) {
        std::vector<double> terms(2 + dice.below(6));
        const double scale = dice.log_uniform(1e-250, 1e250);
        for (double& term : terms) term = scale * dice.uniform(-1, 3);
        const SumRecord right = summed(terms, settings);
        const reference::SumVerdict verdict = reference::judge_block_sum(right, terms, settings);
        EXPECT_EQ(fault_of(verdict), "");
        at_boundary += verdict.is_at_boundary ? 1 : 0;
        const auto fault_with = [&](double SumRecord::*member, double value) {
          SumRecord wrong = right;
          wrong.*member = value;
          return fault_of(reference::judge_block_sum(wrong, terms, settings));
        };
        EXPECT_THAT(fault_with(&SumRecord::sum, right.sum + 1e-12 * scale), HasSubstr("breaches"));
        EXPECT_THAT(fault_with(&SumRecord::rounded, std::nextafter(right.rounded, never)), HasSubstr("rounding"));
        EXPECT_THAT(fault_with(&SumRecord::error_buffer, 100 * scale * right.terms), HasSubstr("error buffer"));
        EXPECT_THAT(fault_with(&SumRecord::terms, right.terms + 1), HasSubstr("number of terms"));
      }
      EXPECT_EQ(at_boundary > 0, margin == 0);
    }
}

TEST(SumCheck, WantsThreeBlocksAddedInOrderOfPosition) {
  const BlockTree tree({all_axes(16), {}, {16, 16, 16}, 1, {}}, 8);
  const SumSettings settings{SumMode::rounded, 28, RoundingBound::order_free};
  const reference::SumCheck::Place place{0, 0, 0, {8, 8, 0}};
  const std::vector<std::pair<Int3, double>> in_order = {{{0, 0, 0}, 1}, {{0, 1, 0}, 1e30}, {{1, 0, 0}, -1e30}};
  for (const double total : {0, 1}) {
    std::vector<SumRecord> records(1);
    records[0].rounded = total;
    for (const auto& [index, term] : in_order) {
      SumRecord& record = records.emplace_back(summed({term}, settings));
      record.host = {0, index};
      record.step = (2 - index.x) + 3 * (2 - index.y) + 9;
    }
    for (SumRecord& record : records) record.cell = place.cell;
    reference::SumCheck check(tree, settings, records);
    for (const auto& [index, term] : in_order)
      check.add_term(place, {7.5 + index.x, 7.5 + index.y, 0.5}, place.cell, term);
    EXPECT_EQ(check.findings(0, tree.geometry().box(0)).size(), total == 0 ? 0U : 1U);
  }
}

}  // namespace
}  // namespace bettong::test
