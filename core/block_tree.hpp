// Which parts of the domain exist on which level: a grid of octrees of equal blocks. Every rank holds all of it.
#pragma once

#include <functional>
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
bool morton_less(const Int3& a, const Int3& b);

// Nodes are numbered along the Morton curve, each parent just before its children.
class BlockTree {
 public:
  // Splits the given blocks, their ancestors, and whatever else keeps leaves that share a face, an edge or a
  // corner within one level of each other.
  BlockTree(const Geometry& geometry, int block_size, const std::vector<BlockKey>& split = {});

  const Geometry& geometry() const { return geometry_; }
  int block_size() const { return block_size_; }
  int finest_level() const { return finest_level_; }
  int size() const { return static_cast<int>(nodes_.size()); }
  const Node& operator[](int node) const { return nodes_[node]; }
  const std::vector<Node>& nodes() const { return nodes_; }
  const std::vector<int>& roots() const { return roots_; }  // x fastest
  Box root_blocks() const { return {{}, geometry_.cells / block_size_}; }
  std::int64_t leaf_cells() const;

  // The cells of a node, in global indices of its level.
  Box box(int node) const;

  // The node of a level that holds a cell, across periodic faces too, or no_node.
  int node_at(int level, const Int3& cell) const;

  // The same, but the leaf on a coarser level where this level does not reach.
  int covering_node(int level, const Int3& cell) const;

  // The node of the same level, a step of -1, 0 or 1 blocks away along each axis, or no_node.
  int neighbour(int node, const Int3& step) const;

  int leaf_at(const Real3& position) const;

  bool operator==(const BlockTree& other) const;

 private:
  int append(const BlockKey& key, int parent, const std::function<bool(const BlockKey&)>& is_split);

  Geometry geometry_;
  int block_size_;
  int finest_level_ = 0;
  std::vector<Node> nodes_;
  std::vector<int> roots_;
};

}  // namespace bettong
