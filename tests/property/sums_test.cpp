#include <algorithm>
#include <array>
#include <thread>

#include "core/error.hpp"
#include "core/repro/digest.hpp"
#include "core/repro/exact_total.hpp"
#include "core/repro/rounded_sum.hpp"
#include "reference_cpu/exact_sum.hpp"
#include "tests/support/property.hpp"

namespace bettong::test {
namespace {

double multiprecision_sum(const std::vector<double>& terms) {
  reference::ExactSum sum;
  for (const double term : terms) sum.add(term);
  return sum.rounded();
}

double atomic_fetch_add(double* word, double term) {
  double old = 0, sum = 0;
  __atomic_load(word, &old, __ATOMIC_RELAXED);
  do sum = old + term;
  while (!__atomic_compare_exchange(word, &old, &sum, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED));
  return old;
}

TEST(ReferenceSum, RoundsOnceToNearestEven) {
  EXPECT_EQ(multiprecision_sum({1, 0x1p-53}), 1);
  EXPECT_EQ(multiprecision_sum({1 + 0x1p-52, 0x1p-53}), 1 + 0x1p-51);
  EXPECT_EQ(multiprecision_sum({-1, -0x1p-53, -0x1p-1074}), -1 - 0x1p-52);
  EXPECT_EQ(multiprecision_sum({1e308, 1e308, 0x1p-1074, -1e308, -1e308}), 0x1p-1074);
  EXPECT_EQ(to_bits(multiprecision_sum({-0.0, -1, 1})), 0U);
}

TEST(ExactTotal, EqualsTheMultiprecisionSumForAnyOrderAndSplit) {
  for_all(2000, [] {
    Dice dice;
    std::vector<double> terms = hard_terms(dice, *rc::gen::inRange(0, 200));
    const double expected = multiprecision_sum(terms);
    std::shuffle(terms.begin(), terms.end(), dice.engine());
    std::vector<repro::ExactTotal> parts(1 + dice.below(5));
    for (const double term : terms) parts[dice.below(static_cast<int>(parts.size()))].add(term);
    repro::ExactTotal total;
    for (const repro::ExactTotal& part : parts) total.add(part);
    RC_ASSERT(to_bits(total.rounded()) == to_bits(expected));
    for (const double term : total.terms()) terms.push_back(-term);
    RC_ASSERT(multiprecision_sum(terms) == 0);
  });
}

TEST(ExactWords, WithTheirSpillsEqualTheTrueSumOnAnyThreads) {
  int cases_with_spills = 0;
  for_all(300, [&] {
    Dice dice;
    const std::vector<double> terms = hard_terms(dice, dice.below(4000));
    std::array<double, repro::exact_words> words{};
    std::vector<std::vector<double>> spills(1 + dice.below(4));
    std::vector<std::thread> threads;
    for (std::size_t t = 0; t < spills.size(); ++t)
      threads.emplace_back([&, t] {
        for (std::size_t n = t; n < terms.size(); n += spills.size())
          if (const double rest = repro::add_to_words(words.data(), terms[n], atomic_fetch_add))
            spills[t].push_back(rest);
      });
    for (std::thread& thread : threads) thread.join();
    std::vector<double> difference = terms;
    for (const double word : words) difference.push_back(-word);
    for (const std::vector<double>& list : spills)
      for (const double spill : list) difference.push_back(-spill);
    cases_with_spills += spills[0].empty() ? 0 : 1;
    RC_ASSERT(multiprecision_sum(difference) == 0);
  });
  EXPECT_GT(cases_with_spills, 50);
}

TEST(ExactWords, RoundOnceToNearestEven) {
  for_all(30000, [] {
    Dice dice;
    const std::vector<double> words = hard_terms(dice, 3);
    RC_ASSERT(repro::round_words(words.data()) == multiprecision_sum(words));
  });
}

TEST(ExactSums, RefuseTermsThatAreNotFinite) {
  for (const double bad : {HUGE_VAL, -HUGE_VAL, std::nan("")}) {
    repro::ExactTotal total;
    total.add(bad);
    EXPECT_THROW(total.rounded(), RunError);
    EXPECT_THROW(multiprecision_sum({1, bad}), RunError);
    std::array<double, 3> words{};
    for (const double term : {1.0, bad, 2.0}) EXPECT_EQ(repro::add_to_words(words.data(), term, atomic_fetch_add), 0);
    EXPECT_FALSE(is_finite(repro::round_words(words.data())));
  }
}

TEST(RoundedSum, StaysWithinItsOwnBound) {
  for_all(3000, [] {
    Dice dice;
    const SumSettings settings{SumMode::rounded, dice.below(29), static_cast<RoundingBound>(dice.below(2))};
    std::vector<double> terms(1 + dice.below(30));
    std::array<double, 3> words{};
    for (double& term : terms)
      repro::add_with_bound(words.data(), term = dice.sign() * dice.log_uniform(1, 1e4), settings.bound);
    const double error = repro::error_bound(words.data(), settings.bound);
    RC_ASSERT(std::abs(words[0] - multiprecision_sum(terms)) <= error);
    RC_ASSERT(std::abs(repro::round_with_margin(words.data(), settings) - words[0]) <=
              std::ldexp(error, settings.margin));
  });
}

// The printed bound depends on the order itself, so the margin cannot hide the order.
TEST(Departure, OnlyTheOrderFreeBoundSurvivesReordering) {
  const auto changed_share = [](RoundingBound bound) {
    Dice dice(1);
    int changed = 0;
    for (int cell = 0; cell < 5000; ++cell) {
      std::vector<double> terms(3), results;
      for (double& term : terms) term = dice.log_uniform(1, 100);
      for (int order = 0; order < 2; ++order) {
        std::shuffle(terms.begin(), terms.end(), dice.engine());
        std::array<double, 3> words{};
        for (const double term : terms) repro::add_with_bound(words.data(), term, bound);
        results.push_back(repro::round_with_margin(words.data(), {SumMode::rounded, 28, bound}));
      }
      changed += results[0] != results[1] ? 1 : 0;
    }
    return changed / 5000.0;
  };
  EXPECT_GT(changed_share(RoundingBound::running), 0.1);
  EXPECT_EQ(changed_share(RoundingBound::order_free), 0);
}

TEST(Digest, IgnoresOrderAndSeesEveryBitAndPlace) {
  const auto digest = [](const std::vector<std::pair<Int3, double>>& cells, double mass = 1) {
    repro::Digest result;
    for (const auto& [cell, value] : cells) result.add_cell(0, cell, {&value}, 1);
    Particle particle;
    particle.mass = mass;
    result.add_particle(particle);
    return result.finish(Communicator());
  };
  const Int3 a{0, 0, 0}, b{1, 0, 0};
  const std::string original = digest({{a, 0}, {b, 2}});
  EXPECT_EQ(original.size(), 32U);
  EXPECT_EQ(original, digest({{b, 2}, {a, 0}}));
  EXPECT_NE(original, digest({{a, 2}, {b, 0}}));
  EXPECT_NE(original, digest({{a, -0.0}, {b, 2}}));
  EXPECT_NE(original, digest({{a, 0}, {b, 2}}, 1 + 0x1p-52));
}

}  // namespace
}  // namespace bettong::test
