#include "physics/radiation/sources.hpp"
#include "tests/support/property.hpp"

namespace bettong::test {
namespace {

TEST(Radiation, RatesMatchThePublishedFits) {
  EXPECT_NEAR(physics::recombination_coefficient(1e4) / 2.592e-13, 1, 1e-3);
  const double rows[][3] = {{10, 2.735e45, 4676}, {25, 2.281e48, 4.727e4}, {100, 7.914e49, 4.797e5}};
  for (const auto& [m, ionising, softer] : rows) {
    EXPECT_NEAR(physics::ionising_rate(m) / ionising, 1, 1e-3);
    EXPECT_NEAR(physics::far_ultraviolet_luminosity(m) / softer, 1, 1e-3);
  }
}

TEST(Radiation, TheChemistrySolvesItsEquationAtAnyStiffness) {
  for_all(2000, [] {
    Dice dice;
    const auto any = [&] { return dice.log_uniform(1e-8, 1e6); };
    const double x = dice.uniform(), S = any(), a = any(), b = 1 + any(), r = any(), k = dice.below(2) * any();
    const auto root = [&](double photons) {
      double low = 0, high = 1;
      for (int n = 0; n < 60; ++n) {
        const double u = 0.5 * (low + high), y = 1 - u;
        (u - x > photons * a * y / (b + a * y) + k * y - r * u * u ? high : low) = u;
      }
      return low;
    };
    RC_ASSERT(std::abs(1 - physics::neutral_in_light(x, S, a, b, r, k) - root(S)) < 1e-5);
    RC_ASSERT(std::abs(physics::ionised_in_the_dark(x, r, k) - root(0)) < 1e-12);
  });
}

TEST(Radiation, ACellSendsAllThatItLosesAndNoFluxExceedsItsPhotons) {
  for_all(500, [] {
    Dice dice;
    const Real3 direction = dice.vector(1);
    const double size = dice.below(2) == 0 ? 1 : dice.uniform();
    const physics::Beam<double> u{1, (size / std::sqrt(dot(direction, direction))) * direction};
    physics::Beam<double> all = physics::darkness<double>();
    for (int face = 0; face < 6; ++face) {
      const physics::Beam<double> part = sent(u, face / 2, 2 * (face % 2) - 1);
      RC_ASSERT(std::sqrt(dot(part.G, part.G)) < part.N + 1e-14);
      all = all + part;
    }
    RC_ASSERT(std::abs(all.N - 3) < 1e-14 && dot(all.G - 3.0 * u.G, all.G - 3.0 * u.G) < 1e-28);
  });
}

}  // namespace
}  // namespace bettong::test
