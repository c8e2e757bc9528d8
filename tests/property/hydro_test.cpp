#include "physics/cooling/thermal.hpp"
#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

TEST(HydroOnAnyRanks, AllFormsGiveTheSameBitsAndCloseTheLedger) {
  double redone = 0, floored = 0, in_error = 0, refused = 0;
  for_all(24, [&] {
    Dice dice;
    Settings settings = random_cube(dice, 16, 1);
    settings.gas.scalars = dice.below(3);
    settings.gas.reconstruction = static_cast<Reconstruction>(dice.below(3));
    settings.gas.density_floor = settings.gas.pressure_floor = 1e-3;
    if (dice.below(4) == 0) settings.gas.sound_speed = 1;
    const BlockTree tree = random_tree(dice, settings, 1 + dice.below(5) / 4);
    const GasMap gas =
        rough_gas(dice, {1, dice.vector(dice.below(2) * 100), 1}, dice.log_uniform(2, 1e6), dice.log_uniform(0.1, 100));
    const double courant = dice.below(3) == 0 ? 4 : 0.3;
    settings.time.integrator = static_cast<Integrator>(dice.below(2));

    std::vector<std::string> digests;
    for (const Flavour flavour : {Flavour::reference, Flavour::kokkos, Flavour::device_loops}) {
      World world(settings, tree, gas, {}, flavour);
      const double dt = courant / world->speeds().signal_rate;
      if (!world->advance_gas(dt, false)) {
        ++refused;
        RC_ASSERT(world->advance_gas(dt, true));
      }
      RC_ASSERT(world->speeds().signal_rate < never);
      RC_ASSERT(world.worst_residual() < 1e-13);
      digests.push_back(world.digest());
      RC_ASSERT(digests.back() == digests[0]);
      redone += world.events(Entry::first_order);
      floored += world.events(Entry::floors);
      RC_ASSERT(world.events(Entry::dual_energy) == 0);
      in_error += std::abs(world.ledger().energy_error()) > 1e-9 * world.ledger().current_total(column::energy) ? 1 : 0;
    }
  });
  EXPECT_GT(redone * floored * in_error * refused, 0) << redone << " " << floored << " " << in_error << " " << refused;
}

// The step is bisected towards the length at which the first stage just empties a thin cell that runs into dense gas.
TEST(Hydro, AStageThatAllButEmptiesACellSpreadsNoSpeed) {
  const Settings settings = cube(8, 1, Boundary::outflow);
  const GasMap gas = [](const Real3& x) {
    const double depth = std::floor(x.x) + std::floor(x.y) + std::floor(x.z);
    const double density = depth < 0 ? 1e-8 : (depth == 0 ? 1 : 300), speed = depth <= 0 ? 1 : 0.1;
    return Gas{density, {speed, speed, speed}, 1e-6 * density};
  };
  for (const Flavour flavour : {Flavour::reference, Flavour::kokkos, Flavour::device_loops}) {
    double shorter = 0, longer = 0.4;
    for (int trial = 0; trial < 40; ++trial) {
      const double dt = 0.5 * (shorter + longer);
      World world(settings, {settings.mesh.geometry, 8}, gas, {}, flavour);
      ASSERT_TRUE(world->advance_gas(dt, true));
      ASSERT_LT(world->speeds().signal_rate, 100) << dt;
      (world.events(Entry::first_order) > 0 ? longer : shorter) = dt;
    }
    EXPECT_GT(shorter, 0);
    EXPECT_LT(longer, 0.4);
  }
}

TEST(Hydro, ColdGasAtMachOneMillionKeepsItsPressure) {
  const Settings settings = cube(16, 1);
  World world(settings, {settings.mesh.geometry, 8}, [](const Real3& x) {
    return Gas{2 + std::sin(x.x * M_PI / 8), {1e6, 3e5, 0}, 1};
  });
  for (int step = 0; step < 50; ++step) ASSERT_TRUE(world->advance_gas(0.3 / world->speeds().signal_rate, false));
  for (const auto& [key, cell] : world.cells()) ASSERT_NEAR(cell[field::internal_energy], 1.5, 1e-6);
}

TEST(Hydro, AUniformConcentrationStaysUniform) {
  Settings settings = cube(16, 1, Boundary::reflecting);
  settings.gas.scalars = 2;
  Dice dice(1);
  const GasMap rough = rough_gas(dice, {1, {}, 1}, 100, 1);
  World world(settings, {settings.mesh.geometry, 8, {{0, {0, 1, 0}}}}, [&](const Real3& x) {
    Gas gas = rough(x);
    gas.concentration = 0.3;
    return gas;
  });
  for (int step = 0; step < 5; ++step) ASSERT_TRUE(world->advance_gas(0.3 / world->speeds().signal_rate, false));
  for (const auto& [key, cell] : world.cells())
    ASSERT_NEAR(cell[field::first_scalar + 1] / cell[field::density], 0.15, 1e-13);
}

TEST(Hydro, AScalarChangesNoBitOfTheGas) {
  Dice dice(3);
  const GasMap gas = rough_gas(dice, {1, {5, 5, 5}, 1}, 1e6, 3);
  std::vector<Cells> results;
  for (const int scalars : {0, 1}) {
    Settings settings = cube(16, 1);
    settings.gas.scalars = scalars;
    World world(settings, {settings.mesh.geometry, 8, {{0, {}}}}, gas);
    for (int step = 0; step < 3; ++step) ASSERT_TRUE(world->advance_gas(0.3 / world->speeds().signal_rate, true));
    results.push_back(world.cells());
    for (auto& [key, cell] : results.back()) cell.resize(field::first_scalar);
  }
  EXPECT_TRUE(results[0] == results[1]);
}

// Power laws over n_H = 0.01 to 100 and 100 to 1e7 K, with a molecular weight that depends on both.
CoolingTable small_table() {
  CoolingTable table{2, 2, 3, {}};
  for (const double value :
       {0.01, 100.0, 100.0, 1e7, 1.0, 0.6, 1.3, 0.6, 1e-27, 1e-23, 1e-27, 1e-23, 1e-26, 1e-22, 1e-26, 1e-22})
    table.values.push_back(std::log(value));
  return table;
}

TEST(LimitsOnAnyRanks, HoldWithATableAndAMetalScalarInAllForms) {
  Settings settings = cube(16, constants::pc, Boundary::diode);
  settings.gas.scalars = 1;
  settings.gas.density_floor = 1e-26;
  settings.gas.temperature_floor = 300;
  settings.gas.temperature_ceiling = 1e6;
  settings.cooling = {CoolingModel::grackle, 0, 1, 10, 1e-6, 0};
  settings.cooling_table = small_table();
  const physics::Thermal thermal(settings);
  Dice dice(2);
  const GasMap gas = rough_gas(dice, {1e-24, {}, 1e-11}, 1e6, 1e6);
  std::vector<std::string> digests;
  for (const Flavour flavour : {Flavour::reference, Flavour::kokkos, Flavour::device_loops}) {
    World world(settings, {settings.mesh.geometry, 8}, gas, {}, flavour);
    world->apply_limits();
    const std::string limited = world.digest();
    world->apply_limits();
    EXPECT_EQ(world.digest(), limited);
    world->cool(1e3 * constants::yr);
    for (const auto& [key, cell] : world.cells()) {
      ASSERT_GE(cell[field::density], 1e-26);
      ASSERT_GE(thermal.temperature({cell.data()}), 300);
      ASSERT_LE(thermal.temperature({cell.data()}), 1e6);
    }
    EXPECT_GT(world.events(Entry::floors) * world.events(Entry::ceiling), 0);
    EXPECT_GT(world.ledger().gauge(Gauge::cells_outside_table), 0);
    EXPECT_LT(world.worst_residual(), 1e-14);
    digests.push_back(world.digest());
    EXPECT_EQ(digests.back(), digests[0]);
  }
}

TEST(CoolingOnAnyRanks, AllFormsGiveTheSameBitsAndCloseTheLedger) {
  Settings settings = cube(16, constants::pc);
  settings.cooling.model = CoolingModel::ism;
  Dice dice(2);
  const GasMap gas = rough_gas(dice, {1e-24, {}, 1e-11}, 1e5, 1e6);
  std::vector<std::string> digests;
  for (const Flavour flavour : {Flavour::reference, Flavour::kokkos, Flavour::device_loops}) {
    World world(settings, {settings.mesh.geometry, 8}, gas, {}, flavour);
    for (const double years : {1e-2, 1e2, 1e5}) world->cool(years * constants::yr);
    EXPECT_LT(world.ledger().entry(Entry::cooling, column::energy), 0);
    EXPECT_LT(world.worst_residual(), 1e-14);
    digests.push_back(world.digest());
    EXPECT_EQ(digests.back(), digests[0]);
  }
}

TEST(DriftOnAnyRanks, EveryParticleHasOneOwnerOrIsBooked) {
  for_all(20, [] {
    Dice dice;
    const Settings settings = random_cube(dice, 16, 0.1);
    const BlockTree tree = random_tree(dice, settings, 2);
    std::vector<Particle> particles;
    for (std::uint64_t id = 0; id < 300; ++id)
      particles.push_back(
          {id, Kind::dark, awkward_position(dice, tree), dice.vector(id % 3 == 0 ? 0 : 0.01), dice.uniform(1, 2)});
    std::vector<std::string> digests;
    for (const Flavour flavour : {Flavour::reference, Flavour::kokkos, Flavour::device_loops}) {
      World world(
          settings, tree,
          [](const Real3&) {
            return Gas{1, {}, 1};
          },
          particles, flavour);
      for (int step = 0; step < 5; ++step) world->drift(1);
      RC_ASSERT(world.particles().size() + world.events(Entry::escaped_particles) == 300);
      for (const auto& [id, particle] : world.particles())
        for (int axis = 0; axis < 3; ++axis)
          RC_ASSERT(particle.position[axis] >= tree.geometry().lower[axis] &&
                    particle.position[axis] < tree.geometry().upper[axis]);
      RC_ASSERT(world.worst_residual() < 1e-15);
      digests.push_back(world.digest());
      RC_ASSERT(digests.back() == digests[0]);
    }
  });
}

}  // namespace
}  // namespace bettong::test
