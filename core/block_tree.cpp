#include "core/block_tree.hpp"

#include <algorithm>
#include <array>
#include <set>

namespace bettong {
namespace {

using SortableKey = std::array<int, 4>;

SortableKey sortable(const BlockKey& key) { return {key.level, key.index.z, key.index.y, key.index.x}; }

// A split block needs all 26 neighbours on its own level, so their parents are split too.
std::set<SortableKey> balanced(const Geometry& geometry, int block_size, std::vector<BlockKey> pending) {
  std::set<SortableKey> split;
  while (!pending.empty()) {
    const BlockKey key = pending.back();
    pending.pop_back();
    if (!split.insert(sortable(key)).second || key.level == 0) continue;
    for (int octant = 0; octant < 8; ++octant) {
      const Int3 diagonal = key.index + 2 * octant_offset(octant) - all_axes(1);
      Int3 cell = geometry.wrapped(key.level, block_size * diagonal);
      for (int axis = 0; axis < 3; ++axis)
        cell[axis] = std::clamp(cell[axis], 0, geometry.box(key.level).end[axis] - 1);
      pending.push_back({key.level - 1, coarsen(cell / block_size)});
    }
  }
  return split;
}

}  // namespace

// The axis with the highest differing bit decides, z before y before x.
bool morton_less(const Int3& a, const Int3& b) {
  int deciding = 2;
  for (int axis = 1; axis >= 0; --axis) {
    const int best = a[deciding] ^ b[deciding];
    const int bits = a[axis] ^ b[axis];
    if (best < bits && best < (best ^ bits)) deciding = axis;
  }
  return a[deciding] < b[deciding];
}

BlockTree::BlockTree(const Geometry& geometry, int block_size, const std::vector<BlockKey>& split)
    : geometry_(geometry), block_size_(block_size) {
  const std::set<SortableKey> all_split = balanced(geometry, block_size, split);
  const auto is_split = [&](const BlockKey& key) { return all_split.count(sortable(key)) > 0; };
  std::vector<Int3> curve;
  for_each_cell(root_blocks(), [&](const Int3& index) { curve.push_back(index); });
  std::sort(curve.begin(), curve.end(), morton_less);
  roots_.resize(curve.size());
  for (const Int3& index : curve) roots_[root_blocks().offset(index)] = append({0, index}, no_node, is_split);
}

int BlockTree::append(const BlockKey& key, int parent, const std::function<bool(const BlockKey&)>& is_split) {
  const int node = size();
  nodes_.push_back({key.level, key.index, parent});
  finest_level_ = std::max(finest_level_, key.level);
  if (is_split(key))
    for (int octant = 0; octant < 8; ++octant) {
      const int child = append({key.level + 1, 2 * key.index + octant_offset(octant)}, node, is_split);
      nodes_[node].children[octant] = child;
    }
  return node;
}

std::int64_t BlockTree::leaf_cells() const {
  return box(0).count() * std::count_if(nodes_.begin(), nodes_.end(), [](const Node& n) { return n.is_leaf(); });
}

Box BlockTree::box(int node) const {
  const Int3 begin = block_size_ * nodes_[node].index;
  return {begin, begin + all_axes(block_size_)};
}

int BlockTree::covering_node(int level, const Int3& cell) const {
  const Int3 inside = geometry_.wrapped(level, cell);
  if (!geometry_.box(level).contains(inside)) return no_node;
  const Int3 index = inside / block_size_;
  int node = roots_[root_blocks().offset(coarsen(index, level))];
  for (int below = level - 1; below >= 0 && !nodes_[node].is_leaf(); --below)
    node = nodes_[node].children[octant_of(coarsen(index, below))];
  return node;
}

int BlockTree::node_at(int level, const Int3& cell) const {
  const int node = covering_node(level, cell);
  return node != no_node && nodes_[node].level == level ? node : no_node;
}

int BlockTree::neighbour(int node, const Int3& step) const {
  return node_at(nodes_[node].level, block_size_ * (nodes_[node].index + step));
}

int BlockTree::leaf_at(const Real3& position) const {
  return covering_node(finest_level_, geometry_.cell_of(finest_level_, position));
}

bool BlockTree::operator==(const BlockTree& other) const {
  const auto same = [](const Node& a, const Node& b) { return a.level == b.level && a.index == b.index; };
  return block_size_ == other.block_size_ &&
         std::equal(nodes_.begin(), nodes_.end(), other.nodes_.begin(), other.nodes_.end(), same);
}

}  // namespace bettong
