#include <cfenv>

#include "analytic/riemann.hpp"
#include "core/block_tree.hpp"
#include "core/repro/self_check.hpp"
#include "physics/gas/riemann.hpp"
#include "physics/stars/supernova.hpp"
#include "reference_cpu/exact_sum.hpp"
#include "tests/support/property.hpp"

namespace bettong::test {
namespace {

TEST(SphereShare, IsGoodToOnePerCent) {
  for_all(600, [] {
    Dice dice;
    const double radius = 2 + dice.below(3);
    const Real3 direction = dice.vector(1);
    const Real3 offset = (radius + dice.uniform(-0.8, 0.8)) * (direction / std::sqrt(dot(direction, direction)));
    double inside = 0;
    constexpr int n = 100;
    for_each_cell({{}, {n, n, 1}}, [&](const Int3& i) {
      const double half2 =
          square(radius) - square(offset.x - 0.5 + (i.x + 0.5) / n) - square(offset.y - 0.5 + (i.y + 0.5) / n);
      const double half = std::sqrt(std::max(half2, 0.0));
      inside += std::max(std::min(half, offset.z + 0.5) - std::max(-half, offset.z - 0.5), 0.0) / (n * n);
    });
    RC_ASSERT(std::abs(pmp::share_inside_sphere(offset, radius) - inside) < 0.01);
  });
}

TEST(SupernovaLimiter, NeverLeavesAnInvalidCell) {
  int limited = 0, raised = 0;
  for_all(20000, [&] {
    Dice dice;
    const GasSettings gas;
    const double density = dice.log_uniform(1e-30, 1e-18);
    physics::Conserved<double> u = physics::conserved_from(density, dice.vector(dice.log_uniform(1, 1e9)),
                                                           density * dice.log_uniform(1e6, 1e16), gas);
    const physics::Blast blast{dice.log_uniform(1e-32, 1e-20), dice.vector(dice.log_uniform(1e-25, 1e-12)),
                               dice.sign() * dice.log_uniform(1e-16, 1e-4)};
    const double error = dice.below(2) * dice.uniform(-1, 1) * u.energy;
    const physics::Conserved<double> before = u;
    u.energy += error;
    const double lambda = physics::momentum_share(u, blast);
    reference::Tally books(book_slots);
    physics::add_blast(u, blast, lambda, 1, books);
    RC_ASSERT(lambda >= 0 && lambda <= 1);
    RC_ASSERT(u.internal_energy / u.density >= before.internal_energy / before.density * (1 - 1e-14));
    RC_ASSERT(std::abs(physics::energy_error(u) - error) <= 1e-14 * std::max(u.energy - error, before.energy));

    // No lambda on a grid does better: none larger is allowed, and if none is allowed, none is slower.
    const double room = before.energy + blast.energy - physics::heat_floor(before, blast);
    const auto kinetic = [&](double l) {
      return physics::kinetic_energy(u.density, before.momentum + l * blast.momentum);
    };
    const double slack = 1e-12 * (before.energy + std::abs(blast.energy) + kinetic(lambda));
    for (int n = 0; n <= 20; ++n) {
      if (n / 20.0 > lambda) RC_ASSERT(kinetic(n / 20.0) > room - slack);
      if (kinetic(lambda) > room + slack) RC_ASSERT(kinetic(n / 20.0) >= kinetic(lambda) - slack);
    }
    limited += lambda > 0 && lambda < 1 ? 1 : 0;
    raised += kinetic(lambda) > room + slack ? 1 : 0;
  });
  EXPECT_GT(limited, 1000);
  EXPECT_GT(raised, 1000);
}

TEST(Supernova, RegimesFollowTheSweptMass) {
  const double volume = 4 * M_PI / 3 * std::pow(12 * constants::pc, 3);
  const auto momentum = [&](double n_H, const SupernovaSettings& settings = {}) {
    return physics::radial_momentum(n_H * constants::mass_per_H * volume, volume, settings) /
           (constants::Msun * constants::km);
  };
  EXPECT_EQ(momentum(0.25), 0);  // R_M = 0.026
  EXPECT_GT(momentum(0.26), 0);
  EXPECT_NEAR(momentum(1), 8.398e4, 50);  // 250.4 Msun at 28% of 1e51 erg
  EXPECT_NEAR(momentum(100), 2.8e5 * std::pow(100, -0.17), 1e-6);
  EXPECT_EQ(momentum(100, {1e51, 0, 3, SupernovaScheme::thermal}), 0);
  EXPECT_NEAR(momentum(0.1, {1e51, 0, 3, SupernovaScheme::regimes, ResolvedInjection::kinetic}), 5.019e4, 50);
}

TEST(Supernova, AStarKeepsARemnant) {
  const auto ejected = [](double mass, double fixed) {
    Particle star;
    star.mass = star.birth_mass = mass * constants::Msun;
    return physics::ejecta_mass(star, {1e51, fixed * constants::Msun}) / constants::Msun;
  };
  EXPECT_DOUBLE_EQ(ejected(20, 10), 10);
  EXPECT_DOUBLE_EQ(ejected(9, 10), 7.6);
  EXPECT_DOUBLE_EQ(ejected(1, 10), 0);
  EXPECT_DOUBLE_EQ(ejected(12, 0), 9.65);
  EXPECT_DOUBLE_EQ(ejected(200, 0), 4.4);
}

TEST(Hllc, GivesTheExactFluxOfAWeakJumpAndMirrors) {
  for_all(2000, [] {
    Dice dice;
    const GasSettings gas;
    const auto solve = [&](const physics::FaceState<double>& l, const physics::FaceState<double>& r) {
      return physics::hllc_ideal(l, r, physics::face_sound_speed(l.density, l.pressure, r.density, r.pressure, gas),
                                 1.5);
    };
    const physics::FaceState<double> l{1, dice.uniform(-3, 3), 0.2, 0, 1};
    const physics::FaceState<double> r{1 + dice.uniform(-1e-4, 1e-4), l.normal + dice.uniform(-1e-4, 1e-4), 0.2, 0,
                                       1 + dice.uniform(-1e-4, 1e-4)};
    const analytic::Flow f =
        analytic::Riemann({l.density, l.normal, l.pressure}, {r.density, r.normal, r.pressure}, gas.gamma).at(0);
    const physics::Flux<double> flux = solve(l, r);
    RC_ASSERT(std::abs(flux.mass - f.density * f.velocity) < 1e-6);
    RC_ASSERT(std::abs(flux.normal - f.density * square(f.velocity) - f.pressure) < 1e-6);
    RC_ASSERT(std::abs(flux.energy - f.velocity * (2.5 * f.pressure + 0.5 * f.density * (square(f.velocity) + 0.04))) <
              1e-6);
    const physics::Flux<double> mirrored =
        solve({r.density, -r.normal, 0.2, 0, r.pressure}, {l.density, -l.normal, 0.2, 0, l.pressure});
    RC_ASSERT(mirrored.mass == -flux.mass && mirrored.normal == flux.normal && mirrored.energy == -flux.energy);
  });
}

TEST(Hllc, HoldsWhereTheSoundIsBelowTheRoundOffOfTheVelocity) {
  const auto solve = [](double left, double right) {
    return physics::hllc_ideal<double>({2, left, 0, 0, 1e-40}, {1, right, 0, 0, 1e-40}, 1e-20, 1.5);
  };
  const physics::Flux<double> stream = solve(3, 3), parting = solve(-1, 1);
  EXPECT_EQ(stream.mass, 6);
  EXPECT_EQ(stream.energy, 27);
  EXPECT_NEAR(parting.mass, 0, 1e-19);
  EXPECT_NEAR(parting.energy, 0, 1e-19);
}

TEST(SelfCheck, PassesHereAndNoticesOtherRounding) {
  const volatile double one = 1;
  EXPECT_EQ(repro::first_arithmetic_fault(one), 0);
  std::fesetround(FE_UPWARD);
  const volatile int fault = repro::first_arithmetic_fault(one);
  std::fesetround(FE_TONEAREST);
  EXPECT_NE(fault, 0);
}

}  // namespace
}  // namespace bettong::test
