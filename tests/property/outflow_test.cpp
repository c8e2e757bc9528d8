#include "app/subjects/operators.hpp"
#include "physics/stars/jets.hpp"
#include "physics/stars/winds.hpp"
#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

using constants::Msun;

TEST(Stars, MatchThePublishedFits) {
  const double rows[][5] = {
      {10, 5552, 3.942, 5.115e-12, 2558}, {25, 7.636e4, 6.896, 1.024e-8, 3058}, {100, 1.271e6, 17.23, 1.432e-6, 3870}};
  for (const auto& [m, luminosity, radius, rate, speed] : rows) {
    const physics::Launch wind = physics::stellar_wind(m * Msun, never);
    EXPECT_NEAR(physics::stellar_luminosity(m) / luminosity, 1, 1e-3);
    EXPECT_NEAR(physics::stellar_radius(m) / radius, 1, 1e-3);
    EXPECT_NEAR(wind.mass_rate * constants::yr / Msun / rate, 1, 1e-3);
    EXPECT_NEAR(wind.speed / constants::km / speed, 1, 1e-3);
    EXPECT_EQ(physics::stellar_wind(m * Msun, 1e6 * constants::yr).mass_rate / wind.mass_rate > 9, m > 74);
  }
}

Particle jet_sink(std::uint64_t id, const Real3& position, const Real3& spin) {
  Particle sink{id, Kind::sink, position, {}, Msun, Msun};
  sink.accretion_rate = 1;
  sink.spin = spin;
  return sink;
}

TEST(Jets, CancelTheirMomentumAndFollowTheSpin) {
  for_all(40, [] {
    Dice dice;
    Settings settings = cube(16, 1);
    settings.jets.kernel_radius = dice.below(2) == 0 ? 6 : 4 + dice.below(4);
    const Real3 spin = dice.vector(1), axis = spin / std::sqrt(dot(spin, spin));
    const Particle sink = jet_sink(1, dice.below(4) == 0 ? Real3{} : dice.vector(0.5), 1e200 * spin);
    World world(
        settings, {settings.mesh.geometry, 8},
        [](const Real3&) {
          return Gas{1, {}, 1};
        },
        {sink}, Flavour::reference);
    const physics::JetSource source{settings.jets};
    app::run_unaudited(*world.engine, physics::Jets(source, settings, Entry::other_interactions, 1));
    Real3 lobes[2];
    for (const auto& [key, cell] : world.cells()) {
      const Real3 momentum =
          ConstCellValues{cell.data()}.vector(field::momentum) / (0.3 * source.launch(sink, {}).speed);
      lobes[dot(momentum, axis) > 0 ? 0 : 1] += momentum;
    }
    const Real3 net = lobes[0] + lobes[1];
    RC_ASSERT(std::sqrt(dot(net, net)) < 1e-14);
    if (settings.jets.kernel_radius != 6) return;
    RC_ASSERT(dot(lobes[0], axis) > std::cos(M_PI / 180) * std::sqrt(dot(lobes[0], lobes[0])));
    RC_ASSERT(std::abs(dot(lobes[0], axis) / (0.955 / 2) - 1) < 0.005);
  });
}

TEST(OutflowsOnAnyRanks, CloseTheLedgerAndKeepConcentrationsOnAnyMesh) {
  for_all(12, [] {
    Dice dice;
    Settings settings = random_cube(dice, 16, 1);
    if (dice.below(2) == 0) settings.mesh.geometry.boundary[dice.below(3)] = Boundary::symmetry;
    if (dice.below(3) == 0) settings.gas.sound_speed = 1;
    settings.gas.scalars = 1;
    settings.jets = {true, 0.3, 1e-6, 4};
    const BlockTree tree = random_tree(dice, settings, 2);
    const GasMap gas = rough_gas(dice, {1e30, {}, 1e30, 0.25}, 30, 2);
    std::vector<Particle> sinks;
    for (int id = 1; id < 7; ++id) {
      sinks.push_back(jet_sink(id, awkward_position(dice, tree), dice.vector(1)));
      sinks.back().velocity = dice.vector(5);
      sinks.back().accretion_rate = 1e31;
    }
    std::vector<std::string> digests;
    for (const Flavour flavour : {Flavour::reference, Flavour::kokkos, Flavour::device_loops}) {
      World world(settings, tree, gas, sinks, flavour);
      const Cells before = world.cells();
      app::run_unaudited(*world.engine, physics::Jets({settings.jets}, settings, Entry::other_interactions, 1));
      app::run_unaudited(*world.engine,
                         physics::Winds({{true, 1e31, 10}, true}, settings, Entry::other_interactions, 1));
      RC_ASSERT(world.events(Entry::other_interactions) >= 6);
      RC_ASSERT(world.worst_residual() < 1e-14);
      for (const auto& [key, cell] : world.cells()) {
        const std::vector<double>& old = before.at(key);
        RC_ASSERT(std::abs(cell[field::first_scalar] / cell[0] - old[field::first_scalar] / old[0]) < 1e-14);
        RC_ASSERT(cell[field::internal_energy] >= old[field::internal_energy]);
      }
      digests.push_back(world.digest());
    }
    RC_ASSERT(digests[0] == digests[1] && digests[0] == digests[2]);
  });
}

}  // namespace
}  // namespace bettong::test
