#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

int level_at(const BlockTree& tree, const Real3& position) { return tree[tree.leaf_at(position)].level; }

TEST(Tree, NeighboursDifferByAtMostOneLevel) {
  for_all(50, [] {
    Dice dice;
    const BlockTree tree = random_tree(dice, random_cube(dice, 8 * (1 + dice.below(3)), 1), 10);
    double volume = 0;
    for (int node = 0; node < tree.size(); ++node) {
      const int level = tree[node].level;
      volume += tree[node].is_leaf() ? 512 * tree.geometry().volume(level) : 0;
      for_each_cell({all_axes(-1), all_axes(2)}, [&](const Int3& step) {
        const int other = tree.covering_node(level, 8 * (tree[node].index + step));
        if (other != no_node) RC_ASSERT(tree[other].level >= level - 1);
      });
    }
    RC_ASSERT(volume == tree.geometry().total_volume());
  });
}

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
        for (const Particle& p : particles) {
          refined += level_at(next, p.position) > level_at(world->tree(), p.position) ? 1 : 0;
          coarsened += level_at(next, p.position) < level_at(world->tree(), p.position) ? 1 : 0;
        }
        world->regrid(next);
      }
      RC_ASSERT(level_at(world->tree(), particles[0].position) == 2);
      RC_ASSERT(world.particles().size() == 50U);
      RC_ASSERT(world.worst_residual() < 1e-15);
      RC_ASSERT(world->speeds().signal_rate < never);
      digests.push_back(world.digest());
      RC_ASSERT(digests.back() == digests[0]);
    }
  });
  EXPECT_GT(refined * coarsened, 0);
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
