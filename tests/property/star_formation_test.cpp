// Statistical checks have fixed seeds, and bounds of four standard errors: a true model fails one in 16,000 seeds.
#include <Random123/philox.h>

#include <filesystem>
#include <set>

#include "app/run/newborn.hpp"
#include "io/input/stellar_tables.hpp"
#include "physics/stars/ejecta.hpp"
#include "physics/stars/formation.hpp"
#include "physics/stars/population.hpp"
#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

using constants::km;
using constants::Msun;
using constants::pc;
using io::StellarQuantity;

void expect_share(double hits, double trials, double share) {
  EXPECT_NEAR(hits / trials, share, 4 * std::sqrt(share * (1 - share) / trials));
}

TEST(Random, IsPhilox) {
  Dice dice(1);
  for (int n = 0; n < 100; ++n) {
    const auto word = [&] { return static_cast<std::uint32_t>(dice.engine()()); };
    const r123::Philox4x32::ctr_type c = {{word(), word(), word(), word()}};
    const r123::Philox4x32::key_type k = {{word(), word()}};
    const repro::PhiloxWords ours = repro::philox({{c[0], c[1], c[2], c[3]}}, k[0] | (std::uint64_t{k[1]} << 32));
    for (int i = 0; i < 4; ++i) EXPECT_EQ(ours.word[i], r123::Philox4x32()(c, k)[i]);
  }
}

// The printed mean mass belongs to a cut at 8 Msun.
TEST(Departure, ImfConstantsAreComputed) {
  EXPECT_NEAR(physics::Imf().massive_share, 0.20549, 1e-5);
  EXPECT_NEAR(physics::Imf().mean_massive_mass, 21.340, 1e-3);
  EXPECT_NEAR(physics::Imf(8).mean_massive_mass, 19.39, 0.01);
}

TEST(Population, FollowsItsDistributionsForAnyCellMass) {
  const Settings settings = cube(16, pc);
  const Real3 drift{100 * km, 0, 0};
  for (const double cell_mass : {30.0, 1e3, 1e6}) {
    constexpr double total_mass = 6e6;
    double massive = 0, heavy = 0, runaways = 0, exploding = 0, upward = 0, mass = 0;
    for (int event = 0; event < total_mass / cell_mass; ++event) {
      std::vector<Particle> stars;
      physics::draw_population({{}, cell_mass * Msun, drift}, settings, event, 0, stars);
      Real3 momentum;
      for (const Particle& star : stars) {
        const Real3 kick = star.velocity - drift;
        momentum += star.mass * kick;
        mass += star.mass / Msun;
        if (&star == stars.data()) continue;
        ++massive;
        heavy += star.mass > 30 * Msun ? 1 : 0;
        runaways += dot(kick, kick) > square(30 * km) ? 1 : 0;
        upward += kick.z > 0.5 * std::sqrt(dot(kick, kick)) ? 1 : 0;
        exploding += star.explodes_at != never ? 1 : 0;
      }
      ASSERT_LT(std::sqrt(dot(momentum, momentum)), 1e-12 * cell_mass * Msun * drift.x);
    }
    const double expected = total_mass * 0.20549 / 21.340;
    EXPECT_NEAR(massive, expected, 4 * std::sqrt(expected));
    EXPECT_NEAR(mass, total_mass, 4 * 28 * std::sqrt(expected));  // 28 Msun is the rms mass of a massive star
    expect_share(heavy, massive,
                 (std::pow(30, -1.35) - std::pow(120, -1.35)) / (std::pow(9, -1.35) - std::pow(120, -1.35)));
    expect_share(runaways, massive, 0.141);
    expect_share(exploding, massive, 0.672);
    expect_share(upward, massive, 0.25);
  }
}

TEST(StarFormationOnAnyRanks, HasItsRateAndThresholdAndDiffersBetweenIdenticalBlocks) {
  Settings settings = cube(32, 10 * pc);
  settings.gas.scalars = 1;
  const double density = 1e-21, sound2 = density * constants::G * square(10 * pc) / (0.25 * M_PI);  // at the threshold
  const GasMap gas = [&](const Real3& x) {
    return Gas{density, {km, 0, 0}, density * sound2 * (x.z > 0 ? 0.99 : 1.01), 0.1};
  };
  const double dt = 5 * physics::free_fall_time(density);
  std::vector<std::string> digests;
  for (const Flavour flavour : {Flavour::reference, Flavour::kokkos, Flavour::device_loops}) {
    World world(settings, static_tree(settings.mesh), gas, {}, flavour);
    const std::vector<Cradle> mine = world->take_star_forming_gas(3, dt);
    std::map<int, std::set<int>> patterns;
    double mass = 0;
    for (const Cradle& cradle : world->ranks().gather(mine)) {
      EXPECT_GE(cradle.cell.z, 16);
      patterns[world->tree().node_at(0, cradle.cell)].insert(cradle.cell.x % 8 + 8 * (cradle.cell.y % 8) +
                                                             64 * (cradle.cell.z % 8));
      mass += cradle.mass;
    }
    const double eligible_mass = 0.5 * density * settings.mesh.geometry.total_volume();
    EXPECT_NEAR(mass / (0.01 * eligible_mass * 5), 1, 4 * std::sqrt(0.9 / (0.1 * 16384)));
    std::set<std::set<int>> distinct;
    for (const auto& [node, pattern] : patterns) distinct.insert(pattern);
    EXPECT_EQ(distinct.size(), 32U);
    EXPECT_LT(world.worst_residual(), 1e-15);

    Totals books(book_slots);
    std::uint64_t next_id = 5;
    app::add_newborn(app::draw_stars(mine, settings, 3, 0, books), *world.engine, next_id);
    EXPECT_EQ(world.particles().size(), next_id - 5);
    digests.push_back(world.digest());
    EXPECT_EQ(digests.back(), digests[0]);
  }
}

TEST(StellarTables, ReplaceTheBuiltInOnes) {
  const auto parse = [](const char* text, StellarQuantity quantity) {
    return io::parse_stellar_table(text, "table", quantity);
  };
  const StellarTables tables{
      parse("Mass [Msun];Age [Myr]\n100;1\n1;10000\n", StellarQuantity::lifetime),
      parse("# masses explosion_fractions \n9\t\t1\n20\t0\n30 1\n", StellarQuantity::fate),
      parse("# notes\n# Set M_ZAMS[M_sun] M_total_precollapse[M_sun] M_s=4[M_sun]\n A 10 9 1\n B 20 16 2\n",
            StellarQuantity::ejecta)};
  EXPECT_NEAR(physics::lifetime(10 * Msun, tables) / constants::yr, 1e8, 1);
  EXPECT_TRUE(physics::explodes(14 * Msun, tables));
  EXPECT_FALSE(physics::explodes(15 * Msun, tables));
  EXPECT_DOUBLE_EQ(physics::tabulated_ejecta(15 * Msun, CurveView(tables.ejecta)), 11 * Msun);
  for (const char* bad :
       {"mass,age\n1,5\n1,6\n", "mass,age\n1,5\n2,-6\n", "mass,age\n2e33,5\n4e33,6\n", "1,5\n2,6\n", "mass,age\n1,5\n"})
    EXPECT_ANY_THROW(parse(bad, StellarQuantity::lifetime)) << bad;
}

TEST(StellarTables, BuiltInOnesAgreeWithThePublishedData) {
  const std::filesystem::path data = BETTONG_SOURCE_DIR "/../shared/data";
  if (!std::filesystem::exists(data)) GTEST_SKIP() << data << " is absent";
  double lifetime_error = 0, ejecta_error = 0;
  for (const CurvePoint& p :
       io::read_stellar_table(data / "mist_v1.2_solar_rotating_ages.csv", StellarQuantity::lifetime))
    if (const double m = std::exp(p.x); m > 8.99 && m < 120.01)
      lifetime_error = std::max(lifetime_error, std::abs(physics::lifetime(m * Msun, {}) / std::exp(p.y) - 1));
  const Curve fates = io::read_stellar_table(data / "sukhbold2016_W18_fates.dat", StellarQuantity::fate);
  for (const CurvePoint& p : fates) EXPECT_EQ(physics::explodes(p.x * Msun, {}), p.y == 1) << p.x;
  for (const CurvePoint& p : io::read_stellar_table(data / "sukhbold2016_presupernova.dat", StellarQuantity::ejecta))
    if (physics::explodes(p.x * Msun, {}))
      ejecta_error = std::max(ejecta_error, std::abs(physics::tabulated_ejecta(p.x * Msun, {}) / (p.y * Msun) - 1));
  std::printf("lifetimes within %.4f, ejecta within %.4f, %zu fates\n", lifetime_error, ejecta_error, fates.size());
  EXPECT_LT(lifetime_error, 0.072);
  EXPECT_LT(ejecta_error, 0.07);
}

// Halves a failed step as the time loop does.
void advance(World& world, double dt, int halvings = 0) {
  if (world->advance_gas(dt, halvings == 4)) return;
  for (int half = 0; half < 2; ++half) advance(world, dt / 2, halvings + 1);
}

TEST(Stress, CrowdsOfSupernovaeLeaveAValidStateAndAClosedLedger) {
  Dice dice(1);
  Settings settings = cube(16, 4 * pc);
  settings.cooling.model = CoolingModel::ism;
  const Real3 wind{1000 * km, 0, 0};
  for (const bool in_one_cell : {true, false}) {
    std::vector<Particle> stars;
    const int count = in_one_cell ? 1000 : 300;
    stars.reserve(count);
    for (int n = 0; n < count; ++n)
      stars.push_back(in_one_cell ? star(n, Real3{2 * pc, 2 * pc, 2 * pc} + dice.vector(pc))
                                  : star(n, dice.vector(16 * pc), dice.below(2) * 1.0 * wind));
    const GasMap gas =
        in_one_cell ? rough_gas(dice, {2e-24, {}, 1e-12}, 1, 0) : rough_gas(dice, {2e-24, wind, 1e-12}, 1e8, 10 * km);
    World world(settings, static_tree(settings.mesh), gas, stars);
    world->explode(0);
    for (int step = 0; step < 30; ++step) {
      const double rate = world->speeds().signal_rate;
      ASSERT_LT(rate, never);
      world->cool(0.15 / rate);
      advance(world, 0.3 / rate);
      world->cool(0.15 / rate);
    }
    EXPECT_EQ(world.events(Entry::supernova_energy), stars.size());
    EXPECT_LT(world.worst_residual(), 1e-13);
  }
}

}  // namespace
}  // namespace bettong::test
