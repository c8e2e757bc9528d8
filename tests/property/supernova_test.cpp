#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

using constants::km;
using constants::mass_per_H;
using constants::Msun;
using constants::pc;

Gas medium(double n_H) { return {n_H * mass_per_H, {}, n_H * 1e-12}; }

Settings random_settings(Dice& dice) {
  Settings settings = random_cube(dice, 16, dice.log_uniform(1, 10) * pc);
  settings.supernova = {1e51, 10 * Msun, 2 + dice.below(3), static_cast<SupernovaScheme>(dice.below(5) / 4),
                        static_cast<ResolvedInjection>(dice.below(2))};
  settings.supernova.smooth_velocity = dice.below(4) > 0;
  return settings;
}

std::vector<Particle> random_stars(Dice& dice, const BlockTree& tree, int count) {
  std::vector<Particle> stars;
  stars.reserve(count);
  for (int n = 0; n < count; ++n) stars.push_back(star(n, awkward_position(dice, tree), dice.vector(100 * km)));
  return stars;
}

// The gain of the gas, without what the limiter booked and what was radiated, is what the stars gave.
TEST(SupernovaOnAnyRanks, DeliversItsMassMomentumAndEnergyAnywhere) {
  for_all(40, [] {
    Dice dice;
    const Settings settings = random_settings(dice);
    const BlockTree tree = random_tree(dice, settings, 2);
    const GasMap gas =
        rough_gas(dice, medium(dice.log_uniform(0.01, 10)), dice.log_uniform(1, 1e3), dice.log_uniform(1, 100) * km);
    const std::vector<Particle> stars = random_stars(dice, tree, 1 + dice.below(2) * dice.below(12));
    World world(settings, tree, gas, stars, dice.below(2) == 0 ? Flavour::kokkos : Flavour::device_loops);
    world->explode(0);

    std::array<double, 5> given{};
    for (const Particle& s : stars) {
      given[column::mass] += 10 * Msun;
      for (int axis = 0; axis < 3; ++axis) given[column::momentum + axis] += 10 * Msun * s.velocity[axis];
      given[column::energy] += 1e51 + 5 * Msun * dot(s.velocity, s.velocity);
    }
    const Ledger& ledger = world.ledger();
    for (int n = 0; n < column::conserved; ++n) {
      repro::ExactTotal gain = ledger.current[survey_slot::gas + n];
      for (const double term : ledger.initial[survey_slot::gas + n].terms()) gain.add(-term);
      const double scale = n == column::mass || n == column::energy ? given[n] : stars.size() * 2.8e5 * Msun * km;
      RC_ASSERT(std::abs(gain.rounded() - ledger.entry(Entry::limiter, n) - ledger.entry(Entry::unresolved_cooling, n) -
                         given[n]) < 1e-12 * scale);
    }
    RC_ASSERT(world.worst_residual() < 1e-14);
    RC_ASSERT(world->speeds().signal_rate < never);
    for (const auto& [id, remnant] : world.particles())
      RC_ASSERT(remnant.kind == Kind::remnant && remnant.mass == 10 * Msun);

    World reference(settings, tree, gas, stars, Flavour::reference);
    reference->explode(0);
    world->explode(1);
    RC_ASSERT(world.digest() == reference.digest());
  });
}

TEST(Supernova, ABoostChangesNothing) {
  for_all(20, [] {
    Dice dice;
    const Settings settings = random_settings(dice);
    const BlockTree tree = random_tree(dice, settings, 1);
    const GasMap gas = rough_gas(dice, medium(dice.log_uniform(0.03, 100)), 1.3, 3 * km);
    std::vector<Particle> stars = random_stars(dice, tree, 1 + dice.below(3));
    World resting(settings, tree, gas, stars);
    resting->explode(0);
    RC_PRE(resting.events(Entry::limiter) == 0);

    const Real3 boost = dice.vector(1000 * km);
    for (Particle& s : stars) s.velocity += boost;
    World moving(
        settings, tree,
        [&](const Real3& x) {
          return Gas{gas(x).density, gas(x).velocity + boost, gas(x).pressure};
        },
        stars);
    moving->explode(0);
    const Cells after = moving.cells();
    for (const auto& [key, cell] : resting.cells()) {
      const ConstCellValues a{cell.data()}, b{after.at(key).data()};
      RC_ASSERT(a[field::density] == b[field::density]);
      RC_ASSERT(std::abs(a[field::internal_energy] - b[field::internal_energy]) < 1e-13 * b[field::energy]);
      const Real3 slip = (b.vector(field::momentum) - a.vector(field::momentum)) / a[field::density] - boost;
      RC_ASSERT(std::sqrt(dot(slip, slip)) < 1e-12 * 1000 * km);
    }
  });
}

TEST(Supernova, GivesEachRegimeItsMomentumOrKineticShare) {
  const auto explode = [](double n_H) {
    Settings settings = cube(16, 4 * pc);
    settings.supernova.ejecta_mass = 10 * Msun;
    World world(settings, {settings.mesh.geometry, 8}, [&](const Real3&) { return medium(n_H); }, {star(1, {})});
    world->explode(0);
    const auto total = [&](int slot) { return world.ledger().current[slot].rounded(); };
    return std::pair(total(survey_slot::radial_momentum) / (Msun * km),
                     (total(survey_slot::gas + column::energy) - total(survey_slot::internal_energy)) / 1e51);
  };
  EXPECT_EQ(explode(0.1).first, 0);
  EXPECT_NEAR(explode(100).first, 2.8e5 * std::pow(100.04, -0.17), 10);

  // The ST kick is sized for 28% in the swept mass. Cells on the rim move their whole mass with a part of the kick, so
  // somewhat less is kinetic; the printed kick, sized for the ejecta alone, gives a twenty-sixth of this.
  EXPECT_GT(explode(1).second, 0.2);
  EXPECT_LT(explode(1).second, 0.28);
}

// With full smoothing by each, five supernovae would multiply the differences by -4.
TEST(Departure, CoincidentSupernovaeShareTheSmoothing) {
  Settings settings = cube(16, pc);
  settings.supernova.ejecta_mass = 1e-6 * Msun;
  std::vector<Particle> stars;
  stars.reserve(5);
  for (int n = 0; n < 5; ++n) stars.push_back(star(n, {}));
  World world(
      settings, {settings.mesh.geometry, 8},
      [](const Real3& x) {
        return Gas{mass_per_H, {x.y > 0 ? km : -km, 0, 0}, 1e-12};
      },
      stars);
  world->explode(0);
  const std::vector<double> cell = world.cells().at({0, 8, 8, 8});
  EXPECT_NEAR(cell[field::momentum] / cell[field::density], 0, 1e-10 * km);
}

TEST(Supernova, OnlyTheSmoothingTakesTheSpinOfItsKernel) {
  const auto spin_left = [](bool smooth_velocity) {
    Settings settings = cube(16, 100 * pc);
    settings.supernova.ejecta_mass = 10 * Msun;
    settings.supernova.smooth_velocity = smooth_velocity;
    World world(settings, {settings.mesh.geometry, 8},
                [](const Real3& x) {
                  return Gas{mass_per_H, (km / (100 * pc)) * Real3{-x.y, x.x, 0}, 1e-12};
                },
                {star(1, {})});
    const auto spin = [&] {
      const std::vector<double> cell = world.cells().at({0, 8, 8, 8});
      return cell[field::momentum + 1] - cell[field::momentum];
    };
    const double before = spin();
    world->explode(0);
    return spin() / before;
  };
  EXPECT_NEAR(spin_left(true), 0, 1e-12);
  EXPECT_NEAR(spin_left(false), 1, 1e-12);
}

TEST(SupernovaOnAnyRanks, RoundedModeBooksWhatItMoves) {
  Dice dice(3);
  Settings settings = cube(16, 4 * pc);
  settings.sum.mode = SumMode::rounded;
  const BlockTree tree(settings.mesh.geometry, 8);
  World world(settings, tree, rough_gas(dice, medium(1), 10, km), random_stars(dice, tree, 40));
  world->explode(0);
  EXPECT_GT(std::abs(world.ledger().entry(Entry::rounding, column::energy)), 1e-11 * 1e51);
  EXPECT_LT(world.worst_residual(), 1e-14);
}

}  // namespace
}  // namespace bettong::test
