#include "core/refinement.hpp"

#include <cmath>

namespace bettong {
namespace {

std::vector<BlockKey> static_splits(const MeshSettings& mesh) {
  std::vector<BlockKey> split;
  for (const RefinedRegion& region : mesh.regions)
    for_each_cell(blocks_under(region, mesh), [&](const Int3& index) { split.push_back({region.level - 1, index}); });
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
  std::vector<BlockKey> split;
  const auto split_at = [&](int level, const Int3& cell) {
    const int node = tree.covering_node(level, cell);
    if (node != no_node) split.push_back({tree[node].level, tree[node].index});
  };
  const auto split_over = [&](int level, const Box& cells) {
    const int size = tree.block_size();
    const auto block_of = [&](const Int3& cell) {
      return (cell + all_axes(8 * size)) / size - all_axes(8);
    };  // rounds down
    for_each_cell({block_of(cells.begin), block_of(cells.end - all_axes(1)) + all_axes(1)},
                  [&](const Int3& index) { split_at(level, size * index); });
  };

  for (const BlockKey& key : static_splits(settings.mesh)) split_at(key.level, tree.block_size() * key.index);
  for (const Node& node : tree.nodes())
    if (!node.is_leaf() && node.parent != no_node) split.push_back({node.level - 1, coarsen(node.index)});
  const RefinementSettings& rules = settings.refinement;
  for (const LeafFlags& leaf : flags) {
    const int level = tree[leaf.node].level;
    if (!leaf.refine.empty() && level < rules.max_level) split_over(level, leaf.refine.grown(rules.buffer));
    if (!leaf.keep.empty() && level > 0 && level <= rules.max_level)
      split_over(level - 1, leaf.keep.coarsened().grown(rules.buffer));
  }
  return {tree.geometry(), tree.block_size(), split};
}

}  // namespace bettong
