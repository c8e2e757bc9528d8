#include <gtest/gtest.h>

#include <cmath>

#include "analytic/bondi.hpp"
#include "analytic/riemann.hpp"
#include "analytic/sedov.hpp"
#include "analytic/shu.hpp"

namespace bettong::analytic {
namespace {

// The star states of Toro (2009), table 4.3.
TEST(Riemann, MatchesPublishedStarStates) {
  const Riemann sod({1, 0, 1}, {0.125, 0, 0.1}, 1.4);
  EXPECT_NEAR(sod.at(0.5).pressure, 0.30313, 1e-5);
  EXPECT_NEAR(sod.at(0.5).velocity, 0.92745, 1e-5);
  EXPECT_NEAR(sod.at(0.5).density, 0.42632, 1e-5);
  EXPECT_NEAR(sod.at(1.5).density, 0.26557, 1e-5);
  const Riemann apart({1, -2, 0.4}, {1, 2, 0.4}, 1.4);
  EXPECT_NEAR(apart.at(0).pressure, 0.00189, 1e-5);
  EXPECT_NEAR(apart.at(0).density, 0.02185, 1e-5);
  EXPECT_EQ(Riemann({1, -10, 0.4}, {1, 10, 0.4}, 1.4).at(0).density, 0);
}

TEST(Riemann, ConservesMassAndMomentum) {
  const Riemann tube({1, 0.3, 1}, {0.125, -0.5, 0.1}, 1.4);
  double mass = 0, momentum = 0;
  for (int n = 0; n < 200000; ++n) {
    const Flow flow = tube.at(-4 + (n + 0.5) * 4e-5);
    mass += 4e-5 * flow.density;
    momentum += 4e-5 * flow.density * flow.velocity;
  }
  EXPECT_NEAR(mass, 4 * 1.125 + 0.3 + 0.0625, 1e-4);
  EXPECT_NEAR(momentum, 4 * (0.3 - 0.0625) + 1.09 - (0.1 + 0.03125), 1e-4);
}

TEST(Sedov, HasThePublishedRadiusAndHoldsTheSweptMass) {
  EXPECT_NEAR(Sedov(0.851072, 1, 1.4).shock_radius(1), 1, 1e-6);
  EXPECT_NEAR(Sedov(1, 1, 5.0 / 3).shock_radius(1), 1.15167, 1e-5);
  const Sedov blast(0.851072, 1, 1.4);
  double mass = 0;
  for (int n = 0; n < 4000; ++n)
    mass += 3 * std::pow((n + 0.5) / 4000, 2) * blast.at((n + 0.5) / 4000, 1).density / 4000;
  EXPECT_NEAR(mass, 1, 1e-4);
}

TEST(Shu, MatchesTabulatedValues) {
  const Shu shu(1);
  const double rows[][3] = {
      {0.05, 71.485, -5.4417}, {0.2, 11.457, -2.0470}, {0.5, 4.0450, -0.73522}, {0.8, 2.5005, -0.22495}};
  for (const auto& [x, alpha, v] : rows) {
    EXPECT_NEAR(shu.alpha(x) / alpha, 1, 5e-5);
    EXPECT_NEAR(shu.v(x) / v, 1, 5e-5);
  }
  EXPECT_NEAR(shu.m0(), 0.975, 1e-3);
}

TEST(Bondi, MatchesTabulatedValues) {
  const Bondi bondi{1 / constants::G};
  const double rows[][3] = {
      {0.1, 30.912, 3.6246}, {0.5, std::exp(1.5), 1}, {1, 2.4480, 0.45770}, {5, 1.2206, 0.036718}};
  for (const auto& [x, alpha, v] : rows) {
    EXPECT_NEAR(bondi.at(x).density / alpha, 1, 5e-5);
    EXPECT_NEAR(-bondi.at(x).velocity / v, 1, 5e-5);
    EXPECT_NEAR(4 * M_PI * x * x * alpha * v / bondi.rate(), 1, 1e-4);
  }
}

}  // namespace
}  // namespace bettong::analytic
