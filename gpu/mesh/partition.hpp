// Which rank holds which block: stretches of the tree's curve with equal cost.
#pragma once

#include "core/block_tree.hpp"

namespace bettong::gpu {

constexpr int no_slot = -1;

// The faces of a block: lower x, upper x, lower y, and so on.
constexpr int faces = 6;
BETTONG_INLINE int axis_of(int face) { return face / 2; }
BETTONG_INLINE int outward_of(int face) { return face % 2 == 0 ? -1 : 1; }
BETTONG_INLINE Int3 step_of(int face) { return along(axis_of(face), outward_of(face)); }

struct LeafCost {
  int node = 0;
  double cost = 0;
};

// Where the share of a rank begins.
struct Cut {
  int rank = 0;
  int node = 0;
  double cost_before = 0;
};

// The cuts within a stretch of the curve, and one for its first leaf. A leaf goes to the rank in whose share its middle
// lies. Each rank cuts its own stretch, so none needs the cost of every leaf.
std::vector<Cut> cuts_of(const BlockTree& tree, const std::vector<LeafCost>& stretch, double cost_before, double total,
                         int ranks);

// The largest cost of a rank. `cuts` are those of all stretches, in order.
double heaviest_share(const std::vector<Cut>& cuts, double total);

// Holds a number for each rank and each of this rank's nodes.
class Partition {
 public:
  // `costs` has one number per node, of which only the leaves' count; without it all leaves cost the same.
  Partition(const BlockTree& tree, int rank, int ranks, const std::vector<double>& costs = {});

  // From the cuts of all stretches, in order.
  Partition(const std::vector<Cut>& cuts, BlockTree tree, int rank, int ranks);

  const BlockTree& tree() const { return tree_; }
  int block_size() const { return tree_.block_size(); }
  int rank() const { return rank_; }

  // A split node goes with its first child.
  int owner(int node) const;
  bool is_mine(int node) const { return node >= first_node() && node < end_node(); }

  // This rank's nodes are numbered in a row.
  int first_node() const { return starts_[rank_]; }
  int end_node() const { return starts_[rank_ + 1]; }

  // This rank's nodes in slot order: its leaves along the curve, then its split nodes.
  const std::vector<int>& nodes() const { return nodes_; }
  int leaf_count() const { return leaf_count_; }
  int slot(int node) const { return is_mine(node) ? slots_[node - first_node()] : no_slot; }
  const std::vector<int>& slots() const;  // by node; the first call spells them out for the whole tree

  // The leaves that share a face with a leaf: none at a wall, one on its level or the one below, or four finer ones.
  std::vector<int> leaves_across(int leaf, int face) const;

  // This rank's leaves and all that share a face with one, in rising order.
  std::vector<int> leaves_and_neighbours() const;

 private:
  BlockTree tree_;
  int rank_;
  int leaf_count_ = 0;
  std::vector<int> starts_;  // the first node of each rank, and the size of the tree
  std::vector<int> slots_;
  std::vector<int> nodes_;
  mutable std::vector<int> all_slots_;
};

// Rising, and each once: the order in which both sides of a transfer list their nodes.
std::vector<int> in_order(std::vector<int> nodes);

}  // namespace bettong::gpu
