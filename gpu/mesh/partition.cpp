#include "gpu/mesh/partition.hpp"

#include <algorithm>

namespace bettong::gpu {
namespace {

std::vector<Cut> even_cuts(const BlockTree& tree, int ranks) {
  const std::int64_t leaves = tree.leaf_count();
  std::vector<Cut> cuts;
  for (int rank = 0; rank < ranks; ++rank) {
    const auto before = static_cast<int>((2 * leaves * rank + ranks - 1) / (std::int64_t{2} * ranks));
    cuts.push_back({rank, before == 0 ? 0 : tree.nth_leaf(before - 1) + 1, static_cast<double>(before)});
  }
  return cuts;
}

std::vector<Cut> cuts_by_cost(const BlockTree& tree, int ranks, const std::vector<double>& costs) {
  std::vector<LeafCost> leaves;
  double total = 0;
  for (int n = 0; n < tree.leaf_count(); ++n) {
    const int node = tree.nth_leaf(n);
    leaves.push_back({node, costs[node]});
    total += costs[node];
  }
  return cuts_of(tree, leaves, 0, total, ranks);
}

}  // namespace

std::vector<Cut> cuts_of(const BlockTree& tree, const std::vector<LeafCost>& stretch, double cost_before, double total,
                         int ranks) {
  std::vector<Cut> cuts;
  for (const LeafCost& leaf : stretch) {
    const int rank = std::min(static_cast<int>((cost_before + 0.5 * leaf.cost) / total * ranks), ranks - 1);
    if (cuts.empty() || cuts.back().rank != rank) {
      int first = leaf.node;
      while (first > 0 && tree[first].parent == first - 1) --first;
      cuts.push_back({rank, first, cost_before});
    }
    cost_before += leaf.cost;
  }
  return cuts;
}

double heaviest_share(const std::vector<Cut>& cuts, double total) {
  double heaviest = 0;
  Cut share;
  for (const Cut& cut : cuts) {
    if (cut.rank == share.rank) continue;
    heaviest = std::max(heaviest, cut.cost_before - share.cost_before);
    share = cut;
  }
  return std::max(heaviest, total - share.cost_before);
}

Partition::Partition(const BlockTree& tree, int rank, int ranks, const std::vector<double>& costs)
    : Partition(costs.empty() ? even_cuts(tree, ranks) : cuts_by_cost(tree, ranks, costs), tree, rank, ranks) {}

Partition::Partition(const std::vector<Cut>& cuts, BlockTree tree, int rank, int ranks)
    : tree_(std::move(tree)), rank_(rank) {
  for (const Cut& cut : cuts) starts_.resize(cut.rank + 1, cut.node);  // a rank's first cut counts
  starts_.resize(ranks + 1, tree_.size());

  slots_.resize(end_node() - first_node());
  for (const bool leaves : {true, false}) {
    for (int node = first_node(); node < end_node(); ++node) {
      if (tree_[node].is_leaf() != leaves) continue;
      slots_[node - first_node()] = static_cast<int>(nodes_.size());
      nodes_.push_back(node);
    }
    if (leaves) leaf_count_ = static_cast<int>(nodes_.size());
  }
}

int Partition::owner(int node) const {
  if (is_mine(node)) return rank_;
  return static_cast<int>(std::upper_bound(starts_.begin(), starts_.end(), node) - starts_.begin()) - 1;
}

const std::vector<int>& Partition::slots() const {
  if (all_slots_.empty())
    for (int node = 0; node < tree_.size(); ++node) all_slots_.push_back(slot(node));
  return all_slots_;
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
  return in_order(std::move(leaves));
}

std::vector<int> in_order(std::vector<int> nodes) {
  std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return nodes;
}

}  // namespace bettong::gpu
