#include "core/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace bettong {
namespace {

std::vector<BlockKey> static_splits(const MeshSettings& mesh) {
  std::vector<BlockKey> split;
  for (const RefinedRegion& region : mesh.regions)
    for_each_cell(blocks_under(region, mesh), [&](const Int3& index) { split.push_back({region.level - 1, index}); });
  return split;
}

// Where the tree does not reach the level, its leaf there stands in.
void add_covering_block(const BlockTree& tree, int level, const Int3& index, std::vector<BlockKey>& keys) {
  if (const auto key = tree.covering_block(level, tree.block_size() * index)) keys.push_back(*key);
}

// Each block once.
std::vector<BlockKey> flagged_splits(const BlockTree& tree, const std::vector<LeafFlags>& flags,
                                     const RefinementSettings& rules) {
  std::vector<BlockKey> split;
  const int size = tree.block_size();
  const auto block_of = [&](const Int3& cell) {
    return (cell + all_axes(8 * size)) / size - all_axes(8);  // rounds down
  };
  const auto split_over = [&](int level, const Box& cells) {
    for_each_cell({block_of(cells.begin), block_of(cells.end - all_axes(1)) + all_axes(1)},
                  [&](const Int3& index) { add_covering_block(tree, level, index, split); });
  };
  for (const LeafFlags& leaf : flags) {
    const int level = tree[leaf.node].level;
    if (!leaf.refine.empty() && level < rules.max_level) split_over(level, leaf.refine.grown(rules.buffer));
    if (!leaf.keep.empty() && level > 0 && level <= rules.max_level)
      split_over(level - 1, leaf.keep.coarsened().grown(rules.buffer));
  }
  const auto order = [](const BlockKey& key) { return std::tie(key.level, key.index.z, key.index.y, key.index.x); };
  std::sort(split.begin(), split.end(), [&](const BlockKey& a, const BlockKey& b) { return order(a) < order(b); });
  const auto same = [&](const BlockKey& a, const BlockKey& b) { return order(a) == order(b); };
  split.erase(std::unique(split.begin(), split.end(), same), split.end());
  return split;
}

}  // namespace

Box blocks_under(const RefinedRegion& region, const MeshSettings& mesh) {
  constexpr double slack = 1e-6;  // cells; a corner that is meant to lie on a face stays there
  const Geometry& geometry = mesh.geometry;
  const Real3 lower = geometry.in_cells(region.level - 1, region.lower),
              upper = geometry.in_cells(region.level - 1, region.upper);
  Box blocks;
  for (int axis = 0; axis < 3; ++axis) {
    const double cells = geometry.box(region.level - 1).end[axis];
    blocks.begin[axis] = static_cast<int>(std::fmin(std::fmax(lower[axis] + slack, 0), cells) / mesh.block);
    blocks.end[axis] = static_cast<int>(std::ceil(std::fmin(std::fmax(upper[axis] - slack, 0), cells) / mesh.block));
  }
  return blocks;
}

BlockTree static_tree(const MeshSettings& mesh) { return {mesh.geometry, mesh.block, static_splits(mesh)}; }

BlockTree next_tree(const BlockTree& tree, const std::vector<LeafFlags>& flags, const Settings& settings) {
  return next_tree(tree, flags, settings, Communicator());
}

BlockTree next_tree(const BlockTree& tree, const std::vector<LeafFlags>& own_flags, const Settings& settings,
                    const Communicator& ranks) {
  std::vector<BlockKey> split = ranks.gather(flagged_splits(tree, own_flags, settings.refinement));
  for (const BlockKey& key : static_splits(settings.mesh)) add_covering_block(tree, key.level, key.index, split);
  for (const BlockKey& key : tree.split_blocks()) {
    if (key.level < settings.mesh.kept_levels) split.push_back(key);
    if (key.level > 0) split.push_back({key.level - 1, coarsen(key.index)});
  }
  return {tree.geometry(), tree.block_size(), split};
}

}  // namespace bettong
