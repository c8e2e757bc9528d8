#include "physics/sinks/accretion.hpp"
#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

using constants::G;

// In these tests c_s = 1 on average and root cells have size 1.
const double root_truelove = M_PI / (16 * G);

Particle sink(std::uint64_t id, const Real3& position, double bondi_radius, const Real3& velocity = {}) {
  return {id, Kind::sink, position, velocity, bondi_radius / G, bondi_radius / G};
}

struct Scene {
  explicit Scene(Dice& dice) : settings(random_cube(dice, 16, 1)), tree(random_tree(dice, settings, 2)) {
    settings.gas.scalars = 2;
    settings.sink.kernel_radius = 2 + dice.below(3);
    settings.sink.ambient_density = static_cast<AmbientDensity>(dice.below(2));
    if (dice.below(3) == 0) settings.gas.sound_speed = 1;
    const double density = root_truelove * dice.log_uniform(1e-3, 30);
    gas = rough_gas(dice, {density, {}, density}, 30, 2);
    const Real3 crowd = awkward_position(dice, tree);
    for (int n = 1 + dice.below(10); n > 0; --n)
      sinks.push_back(sink(n, dice.below(2) == 0 ? crowd : awkward_position(dice, tree), dice.log_uniform(0.01, 100),
                           dice.vector(2)));
    dt = dice.log_uniform(1e-3, 1);
  }

  Settings settings;
  BlockTree tree;
  GasMap gas;
  std::vector<Particle> sinks;
  double dt;
};

TEST(SinksOnAnyRanks, ConserveAndRespectBothLimits) {
  int at_quarter = 0, at_truelove = 0;
  for_all(30, [&] {
    Dice dice;
    const Scene scene(dice);
    const GasSettings& gas = scene.settings.gas;
    World world(scene.settings, scene.tree, scene.gas, scene.sinks,
                dice.below(2) == 0 ? Flavour::kokkos : Flavour::device_loops);
    const Cells before = world.cells();
    world->accrete(scene.dt);
    RC_ASSERT(world.worst_residual() < 1e-14);

    const Geometry& geometry = scene.tree.geometry();
    for (const auto& [key, values] : world.cells()) {
      const std::vector<double>& old = before.at(key);
      const double truelove = physics::truelove_density({old.data()}, geometry.spacing(key[0]), 0.25, gas);
      const double kept = values[0] / old[0];
      RC_ASSERT(kept <= 1 && (kept >= 0.75 * (1 - 1e-15) || values[0] == truelove));
      for (int n = 1; n < gas.fields(); ++n)
        RC_ASSERT(std::abs(values[n] - kept * old[n]) <= 1e-15 * std::abs(values[n]));
      at_quarter += std::abs(kept - 0.75) < 1e-15 ? 1 : 0;
      at_truelove += values[0] == truelove ? 1 : 0;

      // A cell this near a sink lies in its kernel on any level, and one that changed cannot lie much farther.
      const Real3 centre = geometry.centre(key[0], {key[1], key[2], key[3]});
      double nearest = never;
      for (const Particle& s : scene.sinks) {
        Real3 x = centre - s.position;
        for (int axis = 0; axis < 3; ++axis)
          x[axis] = geometry.is_periodic(axis) ? std::remainder(x[axis], 16) : x[axis];
        nearest = std::min(nearest,
                           std::sqrt(dot(x, x)) / geometry.spacing(scene.tree[scene.tree.leaf_at(s.position)].level));
      }
      if (nearest < scene.settings.sink.kernel_radius - 0.87) RC_ASSERT(values[0] <= truelove);
      if (kept < 1) RC_ASSERT(nearest < scene.settings.sink.kernel_radius + 0.87);
    }
    World reference(scene.settings, scene.tree, scene.gas, scene.sinks, Flavour::reference);
    reference->accrete(scene.dt);
    RC_ASSERT(world.digest() == reference.digest());
  });
  EXPECT_GT(at_quarter, 100);
  EXPECT_GT(at_truelove, 100);
}

TEST(Sinks, ABoostChangesNothing) {
  for_all(15, [] {
    Dice dice;
    Scene scene(dice);
    World resting(scene.settings, scene.tree, scene.gas, scene.sinks);
    const Real3 boost = dice.vector(1000);
    for (Particle& s : scene.sinks) s.velocity += boost;
    World moving(
        scene.settings, scene.tree,
        [&](const Real3& x) {
          return Gas{scene.gas(x).density, scene.gas(x).velocity + boost, scene.gas(x).pressure};
        },
        scene.sinks);
    resting->accrete(scene.dt);
    moving->accrete(scene.dt);
    for (const auto& [id, a] : resting.particles()) {
      const Particle b = moving.particles().at(id);
      const Real3 slip = b.velocity - a.velocity - boost;
      const Real3 twist = (b.spin - a.spin) / (a.accretion_rate * scene.dt);
      RC_ASSERT(std::sqrt(dot(twist, twist)) < 1e-9);
      RC_ASSERT(std::abs(b.accretion_rate / a.accretion_rate - 1) < 1e-10 && std::sqrt(dot(slip, slip)) < 1e-10);
    }
  });
}

TEST(Sinks, AccreteAtTheBondiHoyleRateAlsoInACorner) {
  Settings settings = cube(16, 1, Boundary::reflecting);
  settings.gas.sound_speed = 1;
  settings.sink.ambient_density = AmbientDensity::mean;  // the sink has not compressed this gas
  for (const Real3& position : {Real3{0.3, 0.1, 0}, Real3{-8, 8, 8}}) {
    World world(settings, static_tree(settings.mesh),
                [](const Real3&) {
                  return Gas{5, {0, 3, 0}, 0};
                },
                {sink(1, position, 1)});
    world->accrete(1e-3);
    EXPECT_NEAR(world.particles().at(1).accretion_rate / (4 * M_PI * 5 * 0.01 * std::sqrt(std::exp(3) / 16 + 9)), 1,
                1e-12);
    EXPECT_LT(world.worst_residual(), 1e-15);
  }
}

TEST(Sinks, RoundedModeBooksWhatItMoves) {
  Dice dice(5);
  Scene scene(dice);
  scene.settings.sum.mode = SumMode::rounded;
  for (int n = 0; n < 5; ++n) scene.sinks.push_back(sink(100 + n, {0.1 * n, 0.2, 0.2}, 0.3));
  World world(scene.settings, scene.tree, scene.gas, scene.sinks);
  world->accrete(0.01);
  EXPECT_NE(world.ledger().entry(Entry::rounding, column::mass), 0);
  EXPECT_LT(world.worst_residual(), 1e-15);
}

TEST(Sinks, KnowTheCompressionOfBondisFlow) {
  for (const auto& [x, alpha] : {std::pair(0.1, 30.912), std::pair(0.5, 4.4817), std::pair(1.0, 2.4480),
                                 std::pair(5.0, 1.2206), std::pair(1e9, 1.0)})
    EXPECT_NEAR(physics::bondi_compression(x) / alpha, 1, 5e-5) << x;
}

TEST(Sinks, LeaveMagneticEnergyAlone) {
  double cell[] = {4, 4, 0, 0, 2 + 6 + 10, 6};
  physics::thin_gas({cell}, 1, 6, 10);
  EXPECT_EQ(cell[field::energy], 2 + 10);
}

// Returns the sinks that form where these cells, given by their centres, have twice the Truelove density.
std::vector<Particle> created_from(const std::vector<Real3>& peaks, Flavour flavour,
                                   const std::vector<Particle>& sinks = {}) {
  Settings settings = cube(16, 1);
  settings.sink.create = true;
  const GasMap gas = [&](const Real3& x) {
    const double density = root_truelove * (std::find(peaks.begin(), peaks.end(), x) != peaks.end() ? 2 : 0.1);
    return Gas{density, {1, 2, 3}, density};
  };
  World world(settings, static_tree(settings.mesh), gas, sinks, flavour);
  world->accrete(1e-9);
  std::vector<Particle> created = world->ranks().gather(world->create_sinks(7));
  for (std::size_t n = 0; n < created.size(); ++n) created[n].id = 10 + n;
  world->add_particles(world->ranks().is_root() ? created : std::vector<Particle>{});
  EXPECT_LT(world.worst_residual(), 1e-15);
  return created;
}

TEST(SinkCreationOnAnyRanks, OnePeakMakesOneSink) {
  std::vector<Real3> symmetric;
  for_each_cell({{}, all_axes(2)}, [&](const Int3& i) { symmetric.push_back({i.x - 0.5, i.y - 0.5, i.z - 0.5}); });
  for (const Flavour flavour : {Flavour::reference, Flavour::kokkos, Flavour::device_loops}) {
    const std::vector<Particle> one = created_from(symmetric, flavour);
    ASSERT_EQ(one.size(), 1U);
    EXPECT_TRUE(one[0].position == symmetric[0]);
    EXPECT_NEAR(one[0].mass / root_truelove, 1, 1e-14);
    EXPECT_NEAR(one[0].velocity.z, 3, 1e-14);
    EXPECT_EQ(created_from({{-1.5, 0.5, 0.5}, {1.5, 0.5, 0.5}}, flavour).size(), 1U);
    EXPECT_EQ(created_from({{-7.5, 0.5, 0.5}, {6.5, 0.5, 0.5}}, flavour).size(), 1U) << "across a periodic face";
    EXPECT_EQ(created_from({{-1.5, 0.5, 0.5}, {2.5, 0.5, 0.5}}, flavour).size(), 2U);
    EXPECT_EQ(created_from(symmetric, flavour, {sink(1, {1, 0, 0}, 1e-9)}).size(), 0U);
  }
}

TEST(SinkCreationOnAnyRanks, CanAskForGasThatConvergesAndIsBound) {
  const auto sinks_in = [](double peak, double inflow, double swirl, Flavour flavour) {
    Settings settings = cube(16, 1);
    settings.sink.create = settings.sink.only_bound = true;
    const GasMap gas = [&](const Real3& centre) {
      const Real3 x = centre - Real3{0.5, 0.5, -0.5};
      const double density = root_truelove * peak / (1 + dot(x, x));
      return Gas{density, Real3{50, 0, -20} + swirl * Real3{0, -x.z, x.y} - inflow * x, density};
    };
    World world(settings, static_tree(settings.mesh), gas, {}, flavour);
    world->accrete(1e-9);
    return world->ranks().gather(world->create_sinks(0)).size();
  };
  for (const Flavour flavour : {Flavour::reference, Flavour::kokkos, Flavour::device_loops}) {
    EXPECT_EQ(sinks_in(5, 0.01, 0, flavour), 1U);
    EXPECT_EQ(sinks_in(5, -0.01, 0, flavour), 0U) << "expanding";
    EXPECT_EQ(sinks_in(5, 0.01, 2, flavour), 0U) << "held up by its spin";
    EXPECT_EQ(sinks_in(1.05, 0.01, 0, flavour), 0U) << "held up by its heat";
  }
}

}  // namespace
}  // namespace bettong::test
