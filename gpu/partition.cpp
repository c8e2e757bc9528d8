#include "gpu/partition.hpp"

#include <algorithm>

namespace bettong::gpu {

Partition::Partition(BlockTree tree, int rank, int ranks, const std::vector<double>& costs)
    : tree_(std::move(tree)), rank_(rank), owners_(tree_.size()), slots_(tree_.size(), no_slot) {
  const auto cost = [&](int node) { return !tree_[node].is_leaf() ? 0.0 : (costs.empty() ? 1.0 : costs[node]); };
  double total = 0;
  for (int node = 0; node < tree_.size(); ++node) total += cost(node);

  // A leaf goes to the rank in whose share its middle lies.
  double after = 0;
  for (int node = tree_.size() - 1; node >= 0; --node) {
    const double middle = total - after - 0.5 * cost(node);
    owners_[node] =
        tree_[node].is_leaf() ? std::clamp(static_cast<int>(middle / total * ranks), 0, ranks - 1) : owners_[node + 1];
    after += cost(node);
  }

  for (const bool leaves : {true, false}) {
    for (int node = 0; node < tree_.size(); ++node) {
      if (!is_mine(node) || tree_[node].is_leaf() != leaves) continue;
      slots_[node] = static_cast<int>(nodes_.size());
      nodes_.push_back(node);
    }
    if (leaves) leaf_count_ = static_cast<int>(nodes_.size());
  }
}

std::vector<int> Partition::leaves_across(int leaf, int face) const {
  const int across = tree_.covering_node(tree_[leaf].level, block_size() * (tree_[leaf].index + step_of(face)));
  if (across == no_node) return {};
  if (tree_[across].is_leaf()) return {across};
  std::vector<int> finer;
  for (int octant = 0; octant < 8; ++octant)
    if (octant_offset(octant)[axis_of(face)] != face % 2) finer.push_back(tree_[across].children[octant]);
  return finer;
}

std::vector<int> Partition::leaves_and_neighbours() const {
  std::vector<int> leaves(nodes_.begin(), nodes_.begin() + leaf_count_);
  for (int slot = 0; slot < leaf_count_; ++slot)
    for (int face = 0; face < faces; ++face)
      for (const int leaf : leaves_across(nodes_[slot], face))
        if (!is_mine(leaf)) leaves.push_back(leaf);
  std::sort(leaves.begin(), leaves.end());
  leaves.erase(std::unique(leaves.begin(), leaves.end()), leaves.end());
  return leaves;
}

}  // namespace bettong::gpu
