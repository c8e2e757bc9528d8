// A tree while it is being split, before its nodes have numbers.
#pragma once

#include <array>
#include <vector>

#include "core/block_tree.hpp"

namespace bettong {

class TreeDraft {
 public:
  static constexpr int unsplit = -1;

  // See BlockTree's constructor. Keys outside the domain are ignored.
  TreeDraft(const Geometry& geometry, int block_size, const std::vector<BlockKey>& keys);

  // These name a block if it is split.
  int root(const Int3& index) const { return roots_[root_blocks_.offset(index)]; }
  int child(int block, int octant) const { return blocks_[block].children[octant]; }
  std::size_t split_count() const { return blocks_.size(); }

 private:
  struct Block {
    std::array<int, 8> children;
    int split_neighbours = 0;  // a bit for each of the 27 steps that is known to lead to a split block
  };

  struct Unbalanced {
    BlockKey key;
    int parent;
  };

  void split(const BlockKey& key);
  void split_neighbours_of_parent(const Unbalanced& block);

  Geometry in_blocks_;
  Box root_blocks_;
  std::vector<int> roots_;
  std::vector<Block> blocks_;
  std::vector<Unbalanced> unbalanced_;
};

}  // namespace bettong
