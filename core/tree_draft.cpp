#include "core/tree_draft.hpp"

namespace bettong {

TreeDraft::TreeDraft(const Geometry& geometry, int block_size, const std::vector<BlockKey>& keys)
    : in_blocks_(geometry), root_blocks_{{}, geometry.cells / block_size}, roots_(root_blocks_.count(), unsplit) {
  in_blocks_.cells = root_blocks_.end;
  for (const BlockKey& key : keys) {
    split(key);
    while (!unbalanced_.empty()) {
      const Unbalanced next = unbalanced_.back();
      unbalanced_.pop_back();
      split_neighbours_of_parent(next);
    }
  }
}

// Splits the block's ancestors too.
void TreeDraft::split(const BlockKey& key) {
  if (key.level < 0 || !in_blocks_.box(key.level).contains(key.index)) return;
  int parent = unsplit;
  for (int level = 0; level <= key.level; ++level) {
    const Int3 index = coarsen(key.index, key.level - level);
    int& link = level == 0 ? roots_[root_blocks_.offset(index)] : blocks_[parent].children[octant_of(index)];
    if (link != unsplit) {
      parent = link;
      continue;
    }
    if (level > 0) unbalanced_.push_back({{level, index}, parent});
    parent = link = static_cast<int>(blocks_.size());
    blocks_.emplace_back().children.fill(unsplit);
  }
}

// A split block needs all 26 neighbours on its own level, so the seven blocks that it touches beside its parent are
// split.
void TreeDraft::split_neighbours_of_parent(const Unbalanced& block) {
  const int level = block.key.level - 1;
  const Int3 outward = 2 * octant_offset(octant_of(block.key.index)) - all_axes(1);
  for (int corner = 1; corner < 8; ++corner) {
    const Int3 moves = octant_offset(corner), step{moves.x * outward.x, moves.y * outward.y, moves.z * outward.z};
    const int bit = 1 << Box{all_axes(-1), all_axes(2)}.offset(step);
    if ((blocks_[block.parent].split_neighbours & bit) != 0) continue;
    blocks_[block.parent].split_neighbours |= bit;
    split({level, in_blocks_.wrapped(level, coarsen(block.key.index) + step)});
  }
}

}  // namespace bettong
