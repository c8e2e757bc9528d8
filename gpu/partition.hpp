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

class Partition {
 public:
  // `costs` has one number per node, of which only the leaves' count; without it all leaves cost the same.
  Partition(BlockTree tree, int rank, int ranks, const std::vector<double>& costs = {});

  const BlockTree& tree() const { return tree_; }
  int block_size() const { return tree_.block_size(); }
  int rank() const { return rank_; }

  // A split node goes with its first child.
  int owner(int node) const { return owners_[node]; }
  bool is_mine(int node) const { return owners_[node] == rank_; }

  // This rank's nodes in slot order: its leaves along the curve, then its split nodes.
  const std::vector<int>& nodes() const { return nodes_; }
  int leaf_count() const { return leaf_count_; }
  int slot(int node) const { return slots_[node]; }
  const std::vector<int>& slots() const { return slots_; }

  // The leaves that share a face with a leaf: none at a wall, one on its level or the one below, or four finer ones.
  std::vector<int> leaves_across(int leaf, int face) const;

  // This rank's leaves and all that share a face with one, in rising order.
  std::vector<int> leaves_and_neighbours() const;

 private:
  BlockTree tree_;
  int rank_;
  int leaf_count_ = 0;
  std::vector<int> owners_;
  std::vector<int> slots_;
  std::vector<int> nodes_;
};

}  // namespace bettong::gpu
