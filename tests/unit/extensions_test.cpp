#include "app/extensions.hpp"

#include "app/run/simulation.hpp"
#include "gpu/engine.hpp"
#include "tests/support/heating_interaction.hpp"
#include "tests/support/world.hpp"

namespace {

struct Reaching {
  double cells;
  double radius() const { return cells; }
};

}  // namespace

template <>
bool bettong::app::interact_on_kokkos(Engine& /*engine*/, const Reaching& /*interaction*/) {
  return true;
}

template <>
bool bettong::app::interact_on_reference(Engine& /*engine*/, const Reaching& /*interaction*/) {
  return true;
}

namespace bettong::test {
namespace {

TEST(Extensions, AStencilMayNotReachPastTheNeighbouringLeaves) {
  const Settings settings = cube(16, 1);
  World world(settings, {settings.mesh.geometry, 8, {{0, {}}}}, [](const Real3&) { return Gas{1, {}, 1}; });
  EXPECT_NO_THROW(app::interact(*world.engine, Reaching{pmp::max_radius}));
  EXPECT_THROW(app::interact(*world.engine, Reaching{4.5}), InputError);
}

// Its conserved energy soon falls below the kinetic one in places.
Gas cold_wave(const Real3& x) { return {1, {30 + std::sin(M_PI / 8 * x.x), 0, 0}, 1e-6}; }

double error_of(const std::vector<double>& cell) {
  return physics::energy_error(physics::load_conserved({cell.data()}));
}

TEST(ExtensionsOnAnyRanks, AnInteractionSeesTheKineticPlusThermalEnergyAndKeepsTheError) {
  Settings settings = cube(16, 1);
  settings.gas.scalars = 2;
  for (const Flavour flavour : {Flavour::reference, Flavour::kokkos, Flavour::device_loops}) {
    World world(settings, {settings.mesh.geometry, 8}, cold_wave, {star(1, {0.5, 0.5, 0.5})}, flavour);
    for (int step = 0; step < 10; ++step) ASSERT_TRUE(world->advance_gas(0.3 / world->speeds().signal_rate, false));
    const Cells before = world.cells();
    app::interact(*world.engine, Heating{});
    int heated = 0;
    for (const auto& [key, cell] : world.cells()) {
      const std::vector<double>& old = before.at(key);
      if (cell == old) continue;
      ++heated;
      EXPECT_GT(std::abs(error_of(old)), 1e-7);
      EXPECT_NEAR(error_of(cell), error_of(old), 1e-12);
      for (const int scalar : {0, 1}) EXPECT_EQ(cell[field::first_scalar + scalar], physical_energy({old.data()}));
    }
    EXPECT_EQ(heated, 27);
  }
}

TEST(Extensions, AnActionSeesTheKineticPlusThermalEnergy) {
  app::Case whole;
  whole.settings = cube(16, 1);
  whole.problem.gas = [](const Real3& x, double /*dx*/) {
    return problems::GasPoint{1, cold_wave(x).velocity, cold_wave(x).pressure};
  };
  const auto largest_error = [&](Engine& engine) {
    double largest = 0;
    for (const auto& [key, cell] : cells_of(&engine, whole.settings.cell_values()))
      largest = std::max(largest, std::abs(error_of(cell)));
    return largest;
  };
  double seen = never;
  whole.actions.emplace_back("look",
                             [&](Engine& engine, double /*time*/, double /*dt*/) { seen = largest_error(engine); });
  app::Simulation simulation(whole, gpu::make_engine(whole.settings, ranks()));
  simulation.start();
  for (int step = 0; step < 10; ++step) simulation.step();
  EXPECT_LT(seen, 1e-12);
  EXPECT_GT(largest_error(simulation.engine()), 1e-7);
}

}  // namespace
}  // namespace bettong::test
