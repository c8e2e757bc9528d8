#include "physics/gravity/multipole.hpp"
#include "reference_cpu/exact_sum.hpp"
#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

using constants::G;

Settings gravitating(int cells, Boundary boundary, GravitySources sources = GravitySources::all) {
  Settings settings = cube(cells, 1.0 / cells, boundary);
  settings.gravity.sources = sources;
  return settings;
}

Gas thin_gas(const Real3& /*centre*/) { return {1e-20, {}, 1e-20}; }

// The middle half of each level is refined.
BlockTree nested(const Settings& settings, int levels) {
  MeshSettings mesh = settings.mesh;
  for (int level = 1; level <= levels; ++level) {
    const double half = 0.5 / (1 << level);
    mesh.regions.push_back({level, {-half, -half, -half}, {half, half, half}});
  }
  return static_tree(mesh);
}

TEST(GravityOnAnyRanks, AllFormsGiveTheSameBitsAndCloseTheLedger) {
  for_all(12, [] {
    Dice dice;
    Settings settings = gravitating(8 * (2 + dice.below(2)), static_cast<Boundary>(dice.below(3)),
                                    static_cast<GravitySources>(1 + dice.below(2)));
    settings.gravity.tolerance = 1e-2;
    Geometry& box = settings.mesh.geometry;
    do {
      for (int axis = 0; axis < 3; ++axis) {
        box.boundary[axis] = dice.below(2) == 0 ? Boundary::periodic : static_cast<Boundary>(1 + dice.below(4));
        box.upper_boundary[axis] = static_cast<Boundary>(1 + dice.below(4));
      }
    } while (physics::wall_weights(box).open_axes() == 2);
    settings.gravity.external = {
        static_cast<ExternalShape>(dice.below(6)), dice.vector(0.3), dice.vector(G), 1, 0.1, 1e-4, 1, 1, dice.below(3)};
    const BlockTree tree = random_tree(dice, settings, 1 + dice.below(2));
    const GasMap gas = rough_gas(dice, {1, {}, 1e-7}, 100, 1e-4);
    std::vector<Particle> particles;
    for (std::uint64_t id = 0; id < 200; ++id)
      particles.push_back(
          {id, Kind::dark, awkward_position(dice, tree), dice.vector(1e-4), dice.log_uniform(1e-8, 1e-2)});
    std::vector<std::string> digests;
    for (const Flavour flavour : {Flavour::reference, Flavour::kokkos, Flavour::device_loops}) {
      World world(settings, tree, gas, particles, flavour);
      const PoissonResult result = world->solve_poisson();
      RC_ASSERT(result.converged);
      world->kick(100);
      RC_ASSERT(world.worst_residual() < 1e-14);
      digests.push_back(world.digest() + std::to_string(to_bits(result.residual)) +
                        std::to_string(to_bits(result.wall_density)) +
                        std::to_string(to_bits(world->speeds().acceleration_rate)));
      RC_ASSERT(digests.back() == digests[0]);
    }
  });
}

// Crowded blocks take the CPU's table of cells. The root grid is large enough for levels with two cells to a block.
TEST(GravityOnAnyRanks, CrowdsOnALargeGridGiveTheSameBitsAsTheyMove) {
  for_all(3, [] {
    Dice dice;
    Settings settings = gravitating(40, static_cast<Boundary>(dice.below(5)), GravitySources::particles);
    settings.gravity.tolerance = 1e-2;
    const BlockTree tree(settings.mesh.geometry, 8, {{0, {}}, {0, {2, 2, 2}}});
    std::vector<Particle> particles;
    for (std::uint64_t id = 0; id < 6001; ++id)
      particles.push_back({id, Kind::dark, awkward_position(dice, tree), dice.vector(1e-4), dice.log_uniform(1e-8, 1)});
    std::vector<std::string> digests;
    for (const Flavour flavour : {Flavour::reference, Flavour::kokkos}) {
      World world(settings, tree, thin_gas, particles, flavour);
      for (int step = 0; step < 2; ++step) {
        RC_ASSERT(world->solve_poisson().converged);
        world->kick(0.1);
        world->drift(1);
      }
      digests.push_back(world.digest());
    }
    RC_ASSERT(digests[1] == digests[0]);
  });
}

// The first newcomer lies within the windows that are open, and the others beyond them.
TEST(GravityOnAnyRanks, ParticlesThatJoinAreDepositedAndKicked) {
  const Settings settings = gravitating(16, Boundary::periodic, GravitySources::particles);
  const Geometry& geometry = settings.mesh.geometry;
  std::vector<std::string> digests;
  for (const Flavour flavour : {Flavour::reference, Flavour::kokkos, Flavour::device_loops}) {
    World world(settings, {geometry, 8, {}}, thin_gas, {}, flavour);
    std::uint64_t id = 0;
    for (const Int3& cell : {Int3{2, 2, 2}, {2, 2, 2}, {5, 2, 2}, {12, 12, 12}}) {
      const Particle particle{++id, Kind::dark, geometry.centre(0, cell), {}, 1};
      world->add_particles(world->ranks().is_root() ? std::vector{particle} : std::vector<Particle>{});
      world->solve_poisson();
      world->kick(0.1);
    }
    digests.push_back(world.digest());
  }
  EXPECT_EQ(digests[1], digests[0]);
  EXPECT_EQ(digests[2], digests[0]);
}

// The largest error of the potential in a test with two levels above the root.
template <class Density, class Potential>
double potential_error(int cells, Boundary boundary, Density density, Potential exact) {
  Settings settings = gravitating(cells, boundary);
  settings.gravity.tolerance = 1e-9;
  World world(settings, nested(settings, 2), [&](const Real3& x) { return Gas{density(x), {}, 1}; });
  EXPECT_TRUE(world->solve_poisson().converged);
  double largest = 0;
  world->visit_blocks(Nodes::leaves, [&](int node, const double* values) {
    const Box box = world->tree().box(node);
    for_each_cell(box, [&](const Int3& cell) {
      const double potential = values[field::first_scalar * box.count() + box.offset(cell)];
      largest = std::max(largest,
                         std::abs(potential - exact(settings.mesh.geometry.centre(world->tree()[node].level, cell))));
    });
  });
  return largest;
}

TEST(Potential, IsSecondOrderInAPeriodicBoxWithRefinement) {
  const auto mode = [](const Real3& x) {
    return std::sin(2 * M_PI * x.x + 1) * std::cos(2 * M_PI * x.y) * std::sin(4 * M_PI * x.z + 2);
  };
  const auto error = [&](int cells) {
    return potential_error(
        cells, Boundary::periodic, [&](const Real3& x) { return 2 + mode(x); },
        [&](const Real3& x) { return -G * mode(x) / (6 * M_PI); });
  };
  const double order = std::log2(error(32) / error(64));
  std::printf("order of the largest error %.2f\n", order);
  EXPECT_GT(order, 1.9);
}

// Two balls of density (1 - r^2 / a^2)^2, which straddle the edges of the levels.
TEST(Potential, IsSecondOrderInAnIsolatedBoxWithRefinement) {
  static constexpr double a = 0.2;
  const auto of_both = [](auto ball) {
    return [=](const Real3& x) {
      const Real3 one = (x - Real3{0.1, 0.05, 0}) / a, two = (x - Real3{-0.12, 0, 0.08}) / a;
      return ball(dot(one, one)) + 0.5 * ball(dot(two, two));
    };
  };
  const auto density = of_both([](double s) { return 1e-30 + (s < 1 ? square(1 - s) : 0); });
  const auto exact = of_both([](double s) {
    return -4 * M_PI * G * a * a * (s < 1 ? 1.0 / 6 - s / 6 + s * s / 10 - s * s * s / 42 : 8 / (105 * std::sqrt(s)));
  });
  const double order = std::log2(potential_error(32, Boundary::outflow, density, exact) /
                                 potential_error(64, Boundary::outflow, density, exact));
  std::printf("order of the largest error %.2f\n", order);
  EXPECT_GT(order, 1.9);
}

TEST(Multipoles, ApproachTheDirectSum) {
  const Geometry geometry = cube(32, 2).mesh.geometry;
  const Int3 first{8, 16, 8}, face{31, 20, 5};
  const auto mass = [](const Int3& i) { return 1 + (i.x * 5 + i.y * i.z * 3) % 7 * i.x; };
  double direct = 0;
  for_each_cell({{}, all_axes(8)}, [&](const Int3& i) {
    const Real3 r = geometry.centre(0, face) + Real3{1, 0, 0} - geometry.centre(0, first + i);
    direct -= G * mass(i) / std::sqrt(dot(r, r));
  });
  // The tile reaches under 0.4 of the way to the face, which bounds what the series leaves out.
  for (const int order : {0, 2, 4, 6, 8}) {
    const double tolerance = 0.1 * std::pow(0.4, order + 1);
    reference::Tally sums(physics::term_count(order));
    physics::add_tile_moments(mass, geometry, 0, first, 1, order, sums);
    std::vector<double> moments;
    for (const repro::ExactTotal& total : to_totals(sums.take())) moments.push_back(total.rounded());
    EXPECT_NEAR(physics::Multipoles(moments, order, geometry).on_face(geometry, 0, face, 0, 1) / direct, 1, tolerance)
        << order;
  }
}

TEST(Multigrid, EachCycleCutsTheResidualAtLeastFiveTimes) {
  for (const Boundary boundary : {Boundary::periodic, Boundary::outflow})
    for (const auto& [cells, levels] :
         {std::pair(16, 0), std::pair(40, 0), std::pair(64, 0), std::pair(32, 3), std::pair(32, 9)}) {
      Settings settings = gravitating(cells, boundary);
      settings.gravity.tolerance = 1e-300;
      settings.gravity.max_cycles = 1;
      Dice dice(1);
      World world(settings, nested(settings, levels), rough_gas(dice, {1, {}, 1}, 100, 0),
                  {{1, Kind::dark, {1e-4, 0, 0}, {}, 1e-3}});
      const double first = world->solve_poisson().residual;
      double last = first, worst = never;
      for (int cycle = 0; cycle < 5; ++cycle) {
        const double residual = world->solve_poisson().residual;
        worst = std::min(worst, last / residual);
        last = residual;
      }
      std::printf("%s, %d cells, %d levels: worst factor %.1f, mean %.1f\n",
                  boundary == Boundary::periodic ? "periodic" : "isolated", cells, levels + 1, worst,
                  std::pow(first / last, 0.2));
      EXPECT_GT(worst, 5);
    }
}

TEST(Particle, AloneOnTheCentralCornerStaysAtRest) {
  for (const Boundary boundary : {Boundary::periodic, Boundary::outflow}) {
    const Settings settings = gravitating(32, boundary, GravitySources::particles);
    World world(settings, nested(settings, 1), thin_gas, {{1, Kind::dark, {}, {}, 1 / G}});
    for (int step = 0; step < 20; ++step) {
      world->solve_poisson();
      world->kick(1e-3);
      world->drift(1e-3);
    }
    const Particle particle = world.particles().at(1);
    EXPECT_LT(std::sqrt(dot(particle.velocity, particle.velocity)), 1e-12);  // the speed of an orbit at one cell is 8
  }
}

// The figures of docs/method.md. The level boundary is at x = 0.25; coarse cells are 1/32 wide.
TEST(Particle, ForceErrorAtALevelBoundaryIsAsDocumented) {
  Settings settings = gravitating(32, Boundary::outflow, GravitySources::particles);
  double worst_pull = 0, worst_self = 0, self_four_cells_away = 0;
  for (int n = -16; n <= 16; ++n) {
    const Real3 position{0.25 + n / 128.0, 0.01, -0.004};
    const auto acceleration = [&](const std::vector<Particle>& particles) {
      World world(settings, nested(settings, 1), thin_gas, particles);
      world->solve_poisson();
      world->kick(1);
      return world.particles().at(1).velocity;
    };
    const double r2 = dot(position, position);
    const Real3 pull = acceleration({{1, Kind::dark, position, {}, 1e-12}, {2, Kind::dark, {}, {}, 1 / G}}) +
                       position / (r2 * std::sqrt(r2));
    const Real3 self = acceleration({{1, Kind::dark, position, {}, 1 / G}}) / (32.0 * 32.0);
    worst_pull = std::max(worst_pull, r2 * std::sqrt(dot(pull, pull)));
    worst_self = std::max(worst_self, std::sqrt(dot(self, self)));
    if (std::abs(n) == 16) self_four_cells_away = std::max(self_four_cells_away, std::sqrt(dot(self, self)));
  }
  std::printf("pull %.4f, self %.4f, self four cells away %.5f\n", worst_pull, worst_self, self_four_cells_away);
  EXPECT_NEAR(worst_pull, 0.031, 0.001);
  EXPECT_NEAR(worst_self, 0.8, 0.05);
  EXPECT_NEAR(self_four_cells_away, 2e-5, 0.5e-5);
}

}  // namespace
}  // namespace bettong::test
