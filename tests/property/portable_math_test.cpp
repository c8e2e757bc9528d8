#include <boost/multiprecision/cpp_bin_float.hpp>

#include "core/repro/portable_trig.hpp"
#include "tests/support/property.hpp"

namespace bettong::test {
namespace {

using Precise = boost::multiprecision::cpp_bin_float_50;

double ulps(double value, const Precise& exact) {
  const auto nearest = static_cast<double>(exact);
  const double ulp = std::ldexp(1.0, std::max(std::ilogb(nearest + 0x1p-1074) - 52, -1074));
  return static_cast<double>(abs(Precise(value) - exact) / ulp);
}

TEST(PortableMath, ExpIsWithinOneUlp) {
  for_all(5000, [] {
    Dice dice;
    const double x = dice.below(2) == 0 ? dice.uniform(-745, 709.7) : dice.sign() * dice.log_uniform(1e-20, 10);
    RC_ASSERT(ulps(repro::exp(x), exp(Precise(x))) < 1);
  });
}

TEST(PortableMath, LogIsWithinOneUlp) {
  for_all(5000, [] {
    Dice dice;
    const double choices[] = {dice.log_uniform(1e-320, 1e308), dice.uniform(0.5, 2),
                              1 + dice.sign() * dice.log_uniform(1e-15, 0.1)};
    const double x = choices[dice.below(3)];
    RC_ASSERT(ulps(repro::log(x), log(Precise(x))) < 1);
  });
}

TEST(PortableMath, PowIsWithinOneUlp) {
  for_all(3000, [] {
    Dice dice;
    const double x = dice.below(2) == 0 ? dice.log_uniform(1e-300, 1e300) : dice.uniform(0.5, 2);
    const double y = dice.uniform(-700, 700) / std::log(x) * (dice.below(2) == 0 ? 1 : 0.01);
    RC_ASSERT(ulps(repro::pow(x, y), exp(y * log(Precise(x)))) < 1);
  });
}

TEST(PortableMath, SinAndCosAreWithinOneUlp) {
  using Wide = boost::multiprecision::number<boost::multiprecision::cpp_bin_float<400>>;
  for_all(4000, [] {
    Dice dice;
    const double choices[] = {dice.uniform(0, 8), dice.log_uniform(1e-30, 1e300), (1 + dice.below(100000)) * M_PI_2};
    const double x = dice.sign() * choices[dice.below(3)];
    const Wide& turn = boost::math::constants::two_pi<Wide>();
    const Precise reduced(Wide(x) - turn * round(Wide(x) / turn));
    RC_ASSERT(ulps(repro::sin(x), sin(reduced)) < 1);
    RC_ASSERT(ulps(repro::cos(x), cos(reduced)) < 1);
  });
}

TEST(PortableMath, SpecialValuesFollowTheStandard) {
  const double values[] = {
      0, 1, -1, 2, -2, 0.5, 4, 1e308, -1e308, repro::infinity, -repro::infinity, repro::not_a_number};
  const auto expect_like = [](double ours, double standard, const std::string& call) {
    if (std::isnan(standard))
      EXPECT_TRUE(std::isnan(ours)) << call;
    else
      EXPECT_DOUBLE_EQ(ours, standard) << call;
  };
  for (const double x : values) {
    expect_like(repro::exp(x), std::exp(x), "exp " + std::to_string(x));
    expect_like(repro::log(x), std::log(x), "log " + std::to_string(x));
    expect_like(repro::sin(x), std::sin(x), "sin " + std::to_string(x));
    for (const double y : values)
      if (x != -repro::infinity)
        expect_like(repro::pow(x, y), std::pow(x, y), "pow " + std::to_string(x) + " " + std::to_string(y));
  }
}

}  // namespace
}  // namespace bettong::test
