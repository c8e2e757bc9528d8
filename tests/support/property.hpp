// Seeded property tests. A failure prints the RC_PARAMS that repeat it; RC_PARAMS=seed=N tries other cases.
#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cmath>
#include <cstdlib>
#include <random>

#include "core/vec3.hpp"

namespace bettong::test {

template <class Property>
void for_all(int cases, Property property) {
  setenv("RC_PARAMS", "seed=20260101", 0);
  rc::detail::TestParams parameters = rc::detail::configuration().testParams;
  parameters.maxSuccess = cases;
  parameters.disableShrinking = true;  // a seed has nothing to shrink
  const std::string name = testing::UnitTest::GetInstance()->current_test_info()->name();
  const rc::detail::TestResult result =
      rc::detail::checkTestable(property, rc::detail::TestMetadata{name, name}, parameters);
  if (result.is<rc::detail::SuccessResult>()) return;
  std::ostringstream message;
  rc::detail::printResultMessage(result, message);
  FAIL() << message.str();
}

// Bulk random values from one seed that RapidCheck draws.
class Dice {
 public:
  Dice() : engine_(*rc::gen::noShrink(rc::gen::resize(100, rc::gen::arbitrary<std::uint64_t>()))) {}
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  double uniform(double low = 0, double high = 1) {
    return low + (high - low) * 0x1p-53 * static_cast<double>(engine_() >> 11);
  }
  double log_uniform(double low, double high) { return std::exp(uniform(std::log(low), std::log(high))); }
  int below(int end) { return static_cast<int>(engine_() % end); }
  double sign() { return below(2) == 0 ? -1 : 1; }
  Real3 vector(double size) { return {uniform(-size, size), uniform(-size, size), uniform(-size, size)}; }
  std::mt19937_64& engine() { return engine_; }

 private:
  std::mt19937_64 engine_;
};

// Terms over 600 decades, with subnormals, exact cancellations and ties.
inline std::vector<double> hard_terms(Dice& dice, int count) {
  const double span = dice.below(3) == 0 ? 100 : (dice.below(2) == 0 ? 1e30 : 1e300);
  std::vector<double> terms;
  while (static_cast<int>(terms.size()) < count) {
    const double earlier = terms.empty() ? 1 : terms[dice.below(static_cast<int>(terms.size()))];
    const double choices[] = {-earlier, -earlier, dice.sign() * dice.below(1000) * 0x1p-1074,
                              dice.sign() * std::ldexp(1.0, std::ilogb(earlier + 1e-300) - 53)};
    const int choice = dice.below(8);
    terms.push_back(choice < 4 ? choices[choice] : dice.sign() * dice.log_uniform(1 / span, span));
  }
  return terms;
}

}  // namespace bettong::test
