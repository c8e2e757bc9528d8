#include "physics/mesh/gas_prolongation.hpp"
#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

int level_at(const BlockTree& tree, const Real3& position) { return tree[tree.leaf_at(position)].level; }

TEST(RegridOnAnyRanks, ConservesAndGivesTheSameBitsInAllForms) {
  int refined = 0, coarsened = 0;
  for_all(10, [&] {
    Dice dice;
    Settings settings = random_cube(dice, 16, 1);
    settings.gas.scalars = 1;
    settings.refinement.max_level = 2;
    settings.refinement.particle_kinds = 1 << static_cast<int>(Kind::sink);
    settings.refinement.particle_radius = settings.refinement.buffer = 0;
    const BlockTree tree = random_tree(dice, settings, 2);
    const GasMap gas = rough_gas(dice, {1, dice.vector(30), 1}, 1e4, 10);
    std::vector<Particle> particles;
    for (std::uint64_t id = 0; id < 50; ++id)
      particles.push_back({id, id == 0 ? Kind::sink : Kind::dark, awkward_position(dice, tree), {}, 1});
    std::vector<std::string> digests;
    for (const Flavour flavour : {Flavour::reference, Flavour::kokkos, Flavour::device_loops}) {
      World world(settings, tree, gas, particles, flavour);
      for (int pass = 0; pass < 2; ++pass) {
        const BlockTree next = next_tree(world->tree(), world->flag_leaves(), settings);
        RC_ASSERT((next_tree(world->tree(), world->flag_own_leaves(), settings, world->ranks()) == next));
        for (const Particle& p : particles) {
          refined += level_at(next, p.position) > level_at(world->tree(), p.position) ? 1 : 0;
          coarsened += level_at(next, p.position) < level_at(world->tree(), p.position) ? 1 : 0;
        }
        world->regrid(next);
      }
      RC_ASSERT(level_at(world->tree(), particles[0].position) == 2);
      RC_ASSERT(world.particles().size() == 50U);
      RC_ASSERT(world.events(Entry::dual_energy) == 0);
      RC_ASSERT(world.worst_residual() < 1e-15);
      RC_ASSERT(world->speeds().signal_rate < never);
      digests.push_back(world.digest());
      RC_ASSERT(digests.back() == digests[0]);
    }
  });
  EXPECT_GT(refined * coarsened, 0);
}

TEST(Prolongation, ConservesAndMakesNoNewExtreme) {
  for_all(20000, [] {
    Dice dice;
    constexpr int fields = field::first_scalar + 1;
    const double contrast = dice.log_uniform(1.1, 1e20), chill = dice.log_uniform(1.1, 1e12),
                 stir = dice.log_uniform(0.01, 1e4);
    std::map<std::int64_t, std::array<double, fields>> coarse;
    const Box around = Box{{}, all_axes(1)}.grown(1);
    const auto near = [&](const Int3& step) { return ConstCellValues{coarse[around.offset(step)].data()}; };
    for (int face = 0; face <= 6; ++face) {
      const double density = dice.log_uniform(1, contrast);
      const CellValues cell{coarse[around.offset(face < 6 ? along(face / 2, 2 * (face % 2) - 1) : Int3{})].data()};
      physics::store_conserved(
          physics::conserved_from(density, dice.vector(stir), density * dice.log_uniform(1 / chill, 1), {}), cell);
      cell[field::first_scalar] = density * dice.below(3) / 2;
    }
    for (const physics::Children kind : {physics::Children::halo, physics::Children::cells}) {
      double children[8][fields];
      physics::GasProlongation(near).fill(fields, kind,
                                          [&](int octant, int n, double value) { children[octant][n] = value; });
      for (int n = 0; n < fields; ++n) {
        const auto per_mass = [n](const double* cell) {
          return n == field::density ? cell[n] : cell[n] / cell[field::density];
        };
        double least = never, most = -never, sum = 0, size = 0;
        for (const auto& [place, cell] : coarse)
          least = std::min(least, per_mass(cell.data())), most = std::max(most, per_mass(cell.data()));
        for (const double* child : children) {
          sum += child[n], size += std::abs(child[n]);
          if (n != field::energy)
            RC_ASSERT(per_mass(child) >= least - 1e-14 * std::abs(least) &&
                      per_mass(child) <= most + 1e-14 * std::abs(most));
        }
        // Of the two energies, new cells keep the total and a halo the heat.
        if (n != (kind == physics::Children::cells ? field::internal_energy : field::energy))
          RC_ASSERT(std::abs(sum - 8 * near({})[n]) <= 1e-14 * size);
      }
      const physics::Conserved<double> u = physics::load_conserved({children[dice.below(8)]});
      RC_ASSERT(std::abs(u.energy - u.internal_energy - physics::kinetic_energy(u.density, u.momentum)) <
                1e-14 * (u.energy + u.density * square(stir)));
    }
  });
}

TEST(RegridOnAnyRanks, SharesOutACrowdOfParticlesAndShowsThemByLeafAndKind) {
  const Settings settings = cube(32, 1);
  Dice dice(1);
  std::vector<Particle> particles;
  for (std::uint64_t id = 0; id < 70000; ++id)
    particles.push_back({id, id % 1000 == 0 ? Kind::sink : Kind::dark, dice.vector(15.9), {}, 1.0 + id});
  for (Particle& particle : particles) particle.position.z = -8 - 0.5 * std::abs(particle.position.z);
  World world(
      settings, static_tree(settings.mesh),
      [](const Real3&) {
        return Gas{1, {}, 1};
      },
      particles);
  world->regrid(world->tree());
  world->add_particles(ranks().is_root() ? std::vector<Particle>{{70000, Kind::sink, {-15, -15, -15}, {}, 70001}}
                                         : std::vector<Particle>{});
  double load = 0;
  std::int64_t seen = 0;
  world->visit_blocks(Nodes::leaves, [&](int /*node*/, const double* /*values*/) { load += 512; });
  world->visit_particles([&](int node, const std::vector<Particle>& in_leaf) {
    load += 1.5 * in_leaf.size();
    for (const Particle& p : in_leaf) seen += world->tree().leaf_at(p.position) == node && p.mass == 1.0 + p.id ? 1 : 0;
  });
  EXPECT_EQ(ranks().sum_of(seen), 70001);
  EXPECT_EQ(ranks().gather(world->particles_of(Kind::sink)).size(), 71U);
  EXPECT_LT(ranks().maximum_of(load), 1.2 * (32768 + 1.5 * 70001) / ranks().size());
}

TEST(Refinement, EachCriterionFindsItsPlaceAndLetsItGo) {
  const Real3 clump{-11.5, 4.5, 4.5}, far{12, -12, -12};
  const GasMap gas = [&](const Real3& x) { return dot(x - clump, x - clump) < 1 ? Gas{100, {}, 10} : Gas{1, {}, 1}; };
  const double ambient_jeans_length = std::sqrt(M_PI / constants::G);
  const std::function<void(RefinementSettings&, double)> criteria[] = {
      [&](RefinementSettings& r, double ease) { r.jeans_cells = 0.1 * ambient_jeans_length / ease; },
      [](RefinementSettings& r, double ease) { r.density_gradient = 0.5 * ease; },
      [](RefinementSettings& r, double ease) { r.pressure_gradient = 0.5 * ease; },
      [](RefinementSettings& r, double ease) { r.cell_mass = 50 * ease; },
      [](RefinementSettings& r, double ease) { r.particle_ids[r.particle_id_count++] = ease == 1 ? 7 : 9; }};
  for (const auto& set : criteria) {
    Settings settings = cube(32, 1, Boundary::outflow);
    settings.refinement.max_level = 1;
    Settings eased = settings;
    set(settings.refinement, 1);
    set(eased.refinement, 10);
    const std::vector<Particle> particles = {{7, Kind::dark, clump, {}, 1}, {8, Kind::dark, far, {}, 1}};
    World coarse(settings, static_tree(settings.mesh), gas, particles);
    const BlockTree tree = next_tree(coarse->tree(), coarse->flag_leaves(), settings);
    EXPECT_EQ(level_at(tree, clump), 1);
    EXPECT_EQ(level_at(tree, far), 0);
    coarse->regrid(tree);
    EXPECT_EQ(level_at(next_tree(tree, coarse->flag_leaves(), settings), clump), 1);
    World fine(eased, tree, gas, particles);
    EXPECT_EQ(next_tree(tree, fine->flag_leaves(), eased).finest_level(), 0);
  }
}

}  // namespace
}  // namespace bettong::test
