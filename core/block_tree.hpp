// Which parts of the domain exist on which level: a grid of octrees of equal blocks.
//
// Every rank knows the whole tree, at a byte per block: two numbers for each block that is split. Nodes are spelt out
// only where they are looked at. A tree never changes, and its copies share their memory.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "core/geometry.hpp"

namespace bettong {

constexpr int no_node = -1;

struct Node {
  int level = 0;
  Int3 index;  // in blocks of its level
  int parent = no_node;
  int children[8] = {no_node, no_node, no_node, no_node, no_node, no_node, no_node, no_node};  // by octant

  BETTONG_INLINE bool is_leaf() const { return children[0] == no_node; }
};

struct BlockKey {
  int level = 0;
  Int3 index;
};

// The order of the Morton curve. Cells keep it when they are grouped into blocks of any power of two.
BETTONG_FUNCTION bool morton_less(const Int3& a, const Int3& b) {
  int deciding = 2;  // the axis with the highest differing bit, z before y before x
  for (int axis = 1; axis >= 0; --axis) {
    const int best = a[deciding] ^ b[deciding];
    const int bits = a[axis] ^ b[axis];
    if (best < bits && best < (best ^ bits)) deciding = axis;
  }
  return a[deciding] < b[deciding];
}

// Nodes are numbered along the Morton curve, each parent just before its children.
class BlockTree {
 public:
  // Splits the given blocks, their ancestors, and whatever else keeps leaves that share a face, an edge or a
  // corner within one level of each other.
  BlockTree(const Geometry& geometry, int block_size, const std::vector<BlockKey>& split = {});

  const Geometry& geometry() const { return geometry_; }
  int block_size() const { return block_size_; }
  int finest_level() const { return finest_level_; }
  int size() const { return size_; }
  const Node& operator[](int node) const;
  const std::vector<Node>& nodes() const;  // spells out the whole tree
  const std::vector<int>& roots() const;   // x fastest
  Box root_blocks() const { return {{}, geometry_.cells / block_size_}; }
  int leaf_count() const;
  std::int64_t leaf_cells() const { return box(0).count() * leaf_count(); }

  // The node of the n-th leaf along the curve.
  int nth_leaf(int n) const;

  // Slower than operator[], but leaves nothing behind.
  BlockKey key(int node) const;

  // Along the curve.
  std::vector<BlockKey> split_blocks() const;

  // The cells of a node, in global indices of its level.
  Box box(int node) const;

  // The node of a level that holds a cell, across periodic faces too, or no_node.
  int node_at(int level, const Int3& cell) const;

  // The same, but the leaf on a coarser level where this level does not reach.
  int covering_node(int level, const Int3& cell) const;
  std::optional<BlockKey> covering_block(int level, const Int3& cell) const;

  // The node of the same level, a step of -1, 0 or 1 blocks away along each axis, or no_node.
  int neighbour(int node, const Int3& step) const;

  int leaf_at(const Real3& position) const;

  bool operator==(const BlockTree& other) const;

 private:
  class Outline;

  Geometry geometry_;
  int block_size_;
  int finest_level_ = 0;
  int size_ = 0;
  std::shared_ptr<const Outline> outline_;
};

}  // namespace bettong
