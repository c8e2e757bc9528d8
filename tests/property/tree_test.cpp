// The block tree, and its partition among ranks.
#include <set>

#include "gpu/mesh/mesh.hpp"
#include "gpu/runtime/device.hpp"
#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

BlockTree deep_tree(Dice& dice) { return random_tree(dice, random_cube(dice, 8 * (1 + dice.below(3)), 1), 10); }

TEST(Tree, NeighboursDifferByAtMostOneLevel) {
  for_all(50, [] {
    Dice dice;
    const BlockTree tree = deep_tree(dice);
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

TEST(Tree, SplitsOnlyWhatBalanceNeeds) {
  for_all(30, [] {
    Dice dice;
    const Geometry geometry = random_cube(dice, 24, 1).mesh.geometry;
    const BlockKey wanted{4, {dice.below(48), dice.below(48), dice.below(48)}};
    const auto tuple = [](const BlockKey& key) { return CellKey{key.level, key.index.x, key.index.y, key.index.z}; };
    std::set<CellKey> needed = {tuple(wanted)}, found;
    for (int level = wanted.level; level > 0; --level)
      for (const CellKey& key : std::set<CellKey>(needed))
        for_each_cell({all_axes(-1), all_axes(2)}, [&](const Int3& step) {
          const Int3 cell = geometry.wrapped(level, 8 * (Int3{key[1], key[2], key[3]} + step));
          if (key[0] == level && geometry.box(level).contains(cell)) needed.insert(tuple({level - 1, cell / 16}));
        });
    for (const BlockKey& key : BlockTree(geometry, 8, {wanted, {1, {-1, 0, 0}}}).split_blocks())
      found.insert(tuple(key));
    RC_ASSERT((found == needed));
  });
}

TEST(Tree, EveryWayToANodeAgrees) {
  for_all(30, [] {
    Dice dice;
    const BlockTree tree = deep_tree(dice);
    int leaves = 0;
    for (int node = 0; node < tree.size(); ++node) {
      const Node& here = tree[node];
      RC_ASSERT((tree.key(node).index == here.index && tree.nodes()[node].parent == here.parent));
      RC_ASSERT(tree.node_at(here.level, tree.box(node).begin) == node);
      if (here.level > 0) RC_ASSERT(tree[here.parent].children[octant_of(here.index)] == node);
      if (here.is_leaf()) RC_ASSERT(tree.nth_leaf(leaves++) == node);
    }
    RC_ASSERT(tree.leaf_count() == leaves);
    RC_ASSERT((BlockTree(tree.geometry(), 8, tree.split_blocks()) == tree));
  });
}

TEST(Partition, StretchesCutApartGiveTheBalanceOfTheWhole) {
  for_all(50, [] {
    Dice dice;
    const BlockTree tree = deep_tree(dice);
    const int count = 1 + dice.below(40);
    std::vector<double> costs(tree.size());
    double total = 0;
    for (int n = 0; n < tree.leaf_count(); ++n) total += costs[tree.nth_leaf(n)] = 1 + dice.below(100);
    std::vector<gpu::Cut> cuts;
    double before = 0;
    for (int n = 0; n < tree.leaf_count();) {
      std::vector<gpu::LeafCost> stretch;
      for (int length = dice.below(30); length > 0 && n < tree.leaf_count(); --length, ++n)
        stretch.push_back({tree.nth_leaf(n), costs[tree.nth_leaf(n)]});
      for (const gpu::Cut& cut : gpu::cuts_of(tree, stretch, before, total, count)) cuts.push_back(cut);
      for (const gpu::LeafCost& leaf : stretch) before += leaf.cost;
    }
    const int rank = dice.below(count);
    const gpu::Partition apart(cuts, tree, rank, count), whole(tree, rank, count, costs), even(tree, rank, count);
    std::vector<double> loads(count);
    for (int node = 0; node < tree.size(); ++node) {
      RC_ASSERT(apart.owner(node) == whole.owner(node));
      if (!tree[node].is_leaf())
        RC_ASSERT((apart.owner(node) == apart.owner(node + 1) && even.owner(node) == even.owner(node + 1)));
      loads[apart.owner(node)] += costs[node];
    }
    RC_ASSERT(gpu::heaviest_share(cuts, total) == *std::max_element(loads.begin(), loads.end()));
    RC_ASSERT(gpu::heaviest_share(cuts, total) <= total / count + 100);
    RC_ASSERT(std::abs(even.leaf_count() - 1.0 * tree.leaf_count() / count) < 1);
  });
}

TEST(Partition, BothViewsOfTheMeshFindTheLeafOfAPosition) {
  if (!gpu::device_is_host()) GTEST_SKIP() << "the views point to device memory";
  for_all(30, [] {
    Dice dice;
    const BlockTree tree = deep_tree(dice);
    const gpu::Mesh mesh({tree, dice.below(3), 3}, Loops::native, ranks());
    const gpu::MeshView view = mesh.view();
    for (int n = 0; n < 50; ++n) {
      const Real3 position = awkward_position(dice, tree);
      RC_ASSERT(view.leaf_at(position) == tree.leaf_at(position));
      RC_ASSERT(view.slot_at(position, dice.below(9)) == view.slots[view.leaf_at(position)]);
    }
  });
}

}  // namespace
}  // namespace bettong::test
