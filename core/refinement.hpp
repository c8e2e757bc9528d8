// From the regions that a case fixes and the cells that its criteria flag to the next tree.
#pragma once

#include "core/block_tree.hpp"
#include "core/communicator.hpp"
#include "core/settings.hpp"

namespace bettong {

// The boxes around the flagged cells of one leaf, in global indices of its level.
struct LeafFlags {
  int node = 0;
  Box refine;  // needs the next level
  Box keep;    // needs this level
};

// The blocks one level below a region that overlap it.
Box blocks_under(const RefinedRegion& region, const MeshSettings& mesh);

BlockTree static_tree(const MeshSettings& mesh);

// No place changes by more than one level.
BlockTree next_tree(const BlockTree& tree, const std::vector<LeafFlags>& flags, const Settings& settings);

// Collective: the same from the flags of this rank's leaves. The ranks exchange only the blocks that they want split.
BlockTree next_tree(const BlockTree& tree, const std::vector<LeafFlags>& own_flags, const Settings& settings,
                    const Communicator& ranks);

}  // namespace bettong
