// A CPU has short ways that the reference lacks: vectors, and results that it keeps. They must change no bit.
#include "physics/cooling/thermal.hpp"
#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

// The other tests have blocks of 8, and show that the device's loops match the reference.
TEST(ShortWaysOnAnyRanks, ServeEveryBlockSizeAndKindOfGas) {
  Dice dice(7);
  int variant = 0;
  for (const int block : {16, 16, 16, 16, 16, 16, 32, 32, 64}) {
    Settings settings = random_cube(dice, block, 1);
    Geometry& geometry = settings.mesh.geometry;
    const int long_axis = variant % 3;
    const bool is_refined = block < 64;
    geometry.cells[long_axis] *= is_refined ? 2 : 1;
    geometry.upper[long_axis] += is_refined ? block : 0;
    settings.mesh.block = block;
    settings.gas.scalars = variant / 3 % 2;
    settings.gas.reconstruction = static_cast<Reconstruction>((variant + variant / 3) % 3);
    settings.gas.sound_speed = variant % 3 == 1 || variant == 2 ? 1 : 0;
    settings.gas.critical_density = variant == 2 ? 1 : 0;
    if (is_refined) {
      geometry.boundary[long_axis] = geometry.upper_boundary[long_axis] = Boundary::diode;
      geometry.upper_boundary = geometry.boundary;
      settings.gravity.sources = GravitySources::all;
      settings.gravity.max_cycles = 1;
    }
    ++variant;
    const BlockTree tree(geometry, block, is_refined ? std::vector<BlockKey>{{0, {}}} : std::vector<BlockKey>{});
    const GasMap gas = rough_gas(dice, {1, {}, 1}, 5, 1);
    std::vector<std::string> digests;
    for (const Flavour flavour : {Flavour::kokkos, Flavour::device_loops}) {
      World world(settings, tree, gas, {}, flavour);
      const double dt = 0.3 / world->speeds().signal_rate;
      if (is_refined) world->open_work();
      ASSERT_TRUE(world->advance_gas(dt, true));
      if (is_refined) {
        world->solve_poisson();
        world->kick(dt);
        world->settle_work();
      }
      digests.push_back(world.digest());
    }
    EXPECT_EQ(digests[0], digests[1]) << "variant " << variant;
  }
}

// With heating, a steep rise of the cooling, and axes so uneven that a first guess of the column is far off.
CoolingTable uneven_table() {
  const std::vector<double> densities = {1e-2, 2e-2, 3e-2, 1, 100};
  const std::vector<double> temperatures = {10, 11, 12, 13, 14, 15, 8e3, 1e4, 1.2e4, 2e4, 1e5, 1e8};
  CoolingTable table{static_cast<int>(densities.size()), static_cast<int>(temperatures.size()), 5, {}};
  for (const auto& axis : {densities, temperatures})
    for (const double value : axis) table.values.push_back(std::log(value));
  for (int layer = 0; layer < table.layers; ++layer)
    for (const double n : densities)
      for (const double T : temperatures) {
        const double values[] = {T > 1e4 ? 0.6 : 1.2, T > 1e4 ? 1e-22 : 1e-30 * T, 1e-27 * std::sqrt(T), 1e-26 / n,
                                 1e-27};
        table.values.push_back(std::log(values[layer]));
      }
  return table;
}

TEST(ShortWays, FindTheIntervalOfAnUnevenTable) {
  const CoolingTable table = uneven_table();
  const physics::TabulatedGas gas(1e-24, 5.0 / 3, 1, {table.densities, table.temperatures, 5, table.values.data()});
  const auto axis = [&](int column) { return table.values[table.densities + column]; };
  for (int column = 0; column < table.temperatures; ++column)
    for (const double log_T : {axis(column), std::nextafter(axis(column), 0), axis(column) + 0.05, -1e300, HUGE_VAL})
      EXPECT_EQ(gas.place_of(log_T).column, interval_of(log_T, table.temperatures, axis)) << log_T;
}

TEST(ShortWaysOnAnyRanks, CoolFromATableAsOneCellAlone) {
  Settings settings = cube(16, constants::pc);
  settings.gas.scalars = 1;
  settings.cooling = {CoolingModel::grackle, 1e-26, 1, 10, 1e-5, 0};
  settings.cooling_table = uneven_table();
  Dice dice(4);
  const GasMap rough = rough_gas(dice, {1e-24, {}, 1e-11}, 1e5, 1e6);
  const GasMap gas = [&](const Real3& x) {
    Gas cell = rough(x.z > 0 ? x : Real3{0, x.y > 0 ? x.y : 0, 0});  // half of it repeats, in rows or in blocks
    cell.concentration *= 0.03;
    return cell;
  };
  std::vector<std::tuple<std::string, double, double>> results;
  for (const Flavour flavour : {Flavour::reference, Flavour::kokkos}) {
    World world(settings, {settings.mesh.geometry, 8}, gas, {}, flavour);
    for (const double years : {1.0, 1e5}) world->cool(years * constants::yr);
    results.emplace_back(world.digest(), world.ledger().entry(Entry::cooling, column::energy),
                         world.ledger().gauge(Gauge::cells_outside_table));
  }
  EXPECT_EQ(results[1], results[0]);
  EXPECT_GT(std::get<2>(results[0]), 0);
}

// The engine keeps the particles' accelerations between kicks, and skips the floor after a step that left no thin gas.
TEST(ShortWaysOnAnyRanks, ForgetWhatAnyOperationChanges) {
  Settings settings = cube(16, 1);
  settings.gas.sound_speed = 1e-3;
  settings.gas.density_floor = 9;
  settings.gravity.sources = GravitySources::all;
  settings.gravity.tolerance = 1e-2;
  settings.star_formation.enabled = true;
  settings.star_formation.efficiency = 1e9;
  settings.star_formation.jeans_number = 0.1;
  Dice dice(5);
  const BlockTree tree(settings.mesh.geometry, 8);
  std::vector<Particle> particles = {{1, Kind::sink, {0.3, 0.2, 0.1}, {}, 1e3}};
  for (std::uint64_t id = 2; id < 100; ++id)
    particles.push_back({id, Kind::dark, awkward_position(dice, tree), dice.vector(1e-3), 100});
  const GasMap gas = rough_gas(dice, {10, {}, 1}, 1.1, 1e-4);

  const auto kick = [](World& world) { world->kick(1); };
  const auto step = [](World& world) { EXPECT_TRUE(world->advance_gas(1, false)); };
  const auto limit = [](World& world) { world->apply_limits(); };
  using Operations = std::vector<std::function<void(World&)>>;
  const Operations with_particles = {
      [](World& world) { world->solve_poisson(); },
      kick,
      kick,
      [](World& world) {
        const Particle newcomer{100, Kind::dark, {-3, 2, 5}, {}, 100};
        world->add_particles(world->ranks().is_root() ? std::vector{newcomer} : std::vector<Particle>{});
      },
      kick,
      [](World& world) { world->drift(100); },
      kick,
      [](World& world) { world->solve_poisson(); },
      kick,
      step,
      [](World& world) { world->accrete(1e3); },
      limit,
      [](World& world) { world->potential_energy(PairCount::twice); },
      step,
      limit};
  const Operations with_stars = {step, [](World& world) { world->take_star_forming_gas(0, 1); }, limit};
  for (const Operations& operations : {with_particles, with_stars}) {
    World reference(settings, tree, gas, particles, Flavour::reference), world(settings, tree, gas, particles);
    for (std::size_t n = 0; n < operations.size(); ++n) {
      operations[n](reference);
      operations[n](world);
      ASSERT_EQ(world.digest(), reference.digest()) << "after operation " << n << " of " << operations.size();
    }
    EXPECT_GT(world.events(Entry::floors), 0);
  }
}

}  // namespace
}  // namespace bettong::test
