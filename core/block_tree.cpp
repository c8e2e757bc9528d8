#include "core/block_tree.hpp"

#include <algorithm>
#include <mutex>

#include "core/tree_draft.hpp"

namespace bettong {

// The roots and the split blocks along the curve, from which every node follows.
class BlockTree::Outline {
 public:
  // A node, on a walk down from its root.
  struct Place {
    BlockKey key;
    int node;
    int splits_before;
    int parent;
  };

  Outline(const Box& root_blocks, const TreeDraft& draft) : roots(root_blocks.count()), root_blocks_(root_blocks) {
    for_each_cell(root_blocks, [&](const Int3& index) { curve.push_back(index); });
    std::sort(curve.begin(), curve.end(), morton_less);
    place_on_curve_.resize(curve.size());
    splits.reserve(draft.split_count());
    for (int n = 0; n < static_cast<int>(curve.size()); ++n) {
      place_on_curve_[root_blocks.offset(curve[n])] = n;
      roots[root_blocks.offset(curve[n])] = size;
      append(draft, draft.root(curve[n]), 0);
    }
    pages_ = std::vector<Page>(size / page_size + 1);
  }

  bool is_split(const Place& at) const {
    return at.splits_before < static_cast<int>(splits.size()) && splits[at.splits_before].node == at.node;
  }

  Place root(const Int3& index) const {
    const std::int64_t n = root_blocks_.offset(index);
    return {{0, index}, roots[n], (roots[n] - place_on_curve_[n]) / 8, no_node};
  }

  Place child(const Place& parent, int octant) const {
    const BlockKey key{parent.key.level + 1, 2 * parent.key.index + octant_offset(octant)};
    Place at{key, parent.node + 1, parent.splits_before + 1, parent.node};
    for (int n = 0; n < octant; ++n) skip_subtree(at);
    return at;
  }

  // As deep as the tree goes towards a block.
  Place towards(const BlockKey& key) const {
    Place at = root(coarsen(key.index, key.level));
    for (int below = key.level - 1; below >= 0 && is_split(at); --below)
      at = child(at, octant_of(coarsen(key.index, below)));
    return at;
  }

  Place find(int node) const {
    const auto starts_after = [&](int wanted, const Int3& index) { return wanted < roots[root_blocks_.offset(index)]; };
    Place at = root(*(std::upper_bound(curve.begin(), curve.end(), node, starts_after) - 1));
    while (at.node != node) {
      int octant = 0;
      for (Place next = child(at, 1); next.node <= node; skip_subtree(next)) ++octant;
      at = child(at, octant);
    }
    return at;
  }

  void add_split_blocks(const Place& at, std::vector<BlockKey>& keys) const {
    keys.push_back(at.key);
    for (int octant = 0; octant < 8 && splits[at.splits_before].in_subtree > 1; ++octant)
      if (const Place next = child(at, octant); is_split(next)) add_split_blocks(next, keys);
  }

  const Node& node(int number) const {
    return spelt_out(pages_[number / page_size], number / page_size * page_size, page_size)[number % page_size];
  }
  const std::vector<Node>& all_nodes() const { return spelt_out(whole_, 0, size); }

  struct Split {
    int node;
    int in_subtree;  // split blocks, itself among them
  };

  std::vector<Int3> curve;  // of the roots
  std::vector<int> roots;
  std::vector<Split> splits;
  int size = 0;
  int finest_level = 0;

 private:
  static constexpr int page_size = 128;

  struct Page {
    std::once_flag is_filled;
    std::vector<Node> nodes;
  };

  void append(const TreeDraft& draft, int block, int level) {
    const int node = size++;
    finest_level = std::max(finest_level, level);
    if (block == TreeDraft::unsplit) return;
    const std::size_t place = splits.size();
    splits.push_back({node, 0});
    for (int octant = 0; octant < 8; ++octant) append(draft, draft.child(block, octant), level + 1);
    splits[place].in_subtree = static_cast<int>(splits.size() - place);
  }

  // Leaves the key as it is.
  void skip_subtree(Place& at) const {
    const int count = is_split(at) ? splits[at.splits_before].in_subtree : 0;
    at.node += 1 + 8 * count;
    at.splits_before += count;
  }

  const std::vector<Node>& spelt_out(Page& page, int first, int count) const {
    std::call_once(page.is_filled, [&] {
      page.nodes.resize(std::min(count, size - first));
      for (Node& node : page.nodes) {
        const Place at = find(first++);
        node = {at.key.level, at.key.index, at.parent};
        for (int octant = 0; octant < 8 && is_split(at); ++octant) node.children[octant] = child(at, octant).node;
      }
    });
    return page.nodes;
  }

  Box root_blocks_;
  std::vector<int> place_on_curve_;  // of each root, x fastest
  mutable std::vector<Page> pages_;
  mutable Page whole_;
};

BlockTree::BlockTree(const Geometry& geometry, int block_size, const std::vector<BlockKey>& split)
    : geometry_(geometry),
      block_size_(block_size),
      outline_(std::make_shared<Outline>(root_blocks(), TreeDraft(geometry, block_size, split))) {
  finest_level_ = outline_->finest_level;
  size_ = outline_->size;
}

const Node& BlockTree::operator[](int node) const { return outline_->node(node); }
const std::vector<Node>& BlockTree::nodes() const { return outline_->all_nodes(); }
const std::vector<int>& BlockTree::roots() const { return outline_->roots; }
int BlockTree::leaf_count() const { return size_ - static_cast<int>(outline_->splits.size()); }
BlockKey BlockTree::key(int node) const { return outline_->find(node).key; }

int BlockTree::nth_leaf(int n) const {
  const std::vector<Outline::Split>& splits = outline_->splits;
  const auto comes_before = [&](const Outline::Split& split) { return split.node - (&split - splits.data()) <= n; };
  return n + static_cast<int>(std::partition_point(splits.begin(), splits.end(), comes_before) - splits.begin());
}

std::vector<BlockKey> BlockTree::split_blocks() const {
  std::vector<BlockKey> keys;
  keys.reserve(outline_->splits.size());
  for (const Int3& index : outline_->curve)
    if (const Outline::Place root = outline_->root(index); outline_->is_split(root))
      outline_->add_split_blocks(root, keys);
  return keys;
}

Box BlockTree::box(int node) const {
  const Int3 begin = block_size_ * (*this)[node].index;
  return {begin, begin + all_axes(block_size_)};
}

std::optional<BlockKey> BlockTree::covering_block(int level, const Int3& cell) const {
  const Int3 inside = geometry_.wrapped(level, cell);
  if (!geometry_.box(level).contains(inside)) return std::nullopt;
  return outline_->towards({level, inside / block_size_}).key;
}

int BlockTree::covering_node(int level, const Int3& cell) const {
  const Int3 inside = geometry_.wrapped(level, cell);
  return geometry_.box(level).contains(inside) ? outline_->towards({level, inside / block_size_}).node : no_node;
}

int BlockTree::node_at(int level, const Int3& cell) const {
  const int node = covering_node(level, cell);
  return node != no_node && (*this)[node].level == level ? node : no_node;
}

int BlockTree::neighbour(int node, const Int3& step) const {
  const Node& from = (*this)[node];
  return node_at(from.level, block_size_ * (from.index + step));
}

int BlockTree::leaf_at(const Real3& position) const {
  return covering_node(finest_level_, geometry_.cell_of(finest_level_, position));
}

bool BlockTree::operator==(const BlockTree& other) const {
  const Outline &a = *outline_, &b = *other.outline_;
  const auto same = [](const Outline::Split& x, const Outline::Split& y) { return x.node == y.node; };
  return &a == &b || (block_size_ == other.block_size_ && a.curve == b.curve &&
                      std::equal(a.splits.begin(), a.splits.end(), b.splits.begin(), b.splits.end(), same));
}

}  // namespace bettong
