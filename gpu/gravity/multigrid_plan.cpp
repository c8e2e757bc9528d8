#include "gpu/gravity/multigrid_plan.hpp"

#include <algorithm>

#include "gpu/mesh/halo_plan.hpp"

namespace bettong::gpu {

int LevelPlan::slot_of(int node) const {
  return static_cast<int>(std::lower_bound(mine.begin(), mine.end(), node) - mine.begin());
}

LevelPlan::LevelPlan(const Partition& partition, int tree_level, const std::vector<int>& nodes)
    : level(tree_level), size(partition.block_size() >> std::max(-level, 0)), neighbours(partition.rank(), 1) {
  const BlockTree& tree = partition.tree();
  for (const int node : nodes) {
    if (!partition.is_mine(node)) continue;
    mine.push_back(node);
    blocks.push_back({size * tree[node].index, level >= 0 && tree[node].is_leaf() ? partition.slot(node) : no_slot});
  }
  array_size = block_region(static_cast<int>(mine.size()), size, 1).origin;

  for (const int node : nodes)
    for (int face = 0; face < faces; ++face) {
      const int other = tree.neighbour(node, step_of(face));
      const Int3 shift = size * step_of(face);
      const Box slab = slab_of(face, size, 1);
      const auto next_slab = [&](std::int64_t& used) {
        return packed_region(std::exchange(used, used + slab.count()), slab.extent(), 1).from(-1 * slab.begin);
      };
      if (partition.is_mine(node)) {
        const bool in_place = other != no_node && partition.is_mine(other);
        beyond.push_back(in_place ? block(other).from(-1 * shift) : next_slab(array_size));
        if (other == no_node) {
          blocks[slot_of(node)].edges[face] = static_cast<int>(edges.size());
          edges.push_back({slot_of(node), face, partition.leaves_across(node, face).empty(), next_slab(given_size)});
          if (!edges.back().is_wall) blocks[edges.back().slot].coarser_faces |= 1 << face;
        } else if (level >= 0 && tree[node].is_leaf() && !tree[other].is_leaf()) {
          blocks[slot_of(node)].finer_faces |= 1 << face;
        }
      }
      if (other != no_node && partition.owner(other) != partition.owner(node))
        neighbours.add(partition.owner(other), partition.owner(node), slab.extent(),
                       {Operation::copy, block(other).from(slab.begin - shift)},
                       partition.is_mine(node) ? beyond.back().from(slab.begin) : Region{});
    }
}

LevelLinkPlan::LevelLinkPlan(const Partition& partition, const LevelPlan& fine, const LevelPlan& coarse,
                             const std::vector<int>& fine_nodes)
    : restriction(partition.rank(), 1),
      residuals(partition.rank(), 1),
      correction(partition.rank(), 1),
      given_values(partition.rank(), 1) {
  correction.adds = true;
  const BlockTree& tree = partition.tree();
  const int size = fine.size;
  auto edge = fine.edges.begin();
  for (const int node : fine_nodes) {
    const int parent = fine.level > 0 ? tree[node].parent : node;
    const Int3 octant = fine.level > 0 ? octant_offset(octant_of(tree[node].index)) : Int3{};
    const auto add_down = [&](TransferPlan& plan, const Source& source) {
      plan.add(partition.owner(node), partition.owner(parent), all_axes(size / 2), source,
               coarse.block(parent).from((size / 2) * octant));
    };
    add_down(restriction, {Operation::restrict_cells, fine.block(node)});
    add_down(residuals, {Operation::copy, block_region(fine.slot_of(node), size / 2, 1)});
    correction.add(partition.owner(parent), partition.owner(node), all_axes(size),
                   {Operation::interpolate_correction, {}, 0, coarse.slot_of(parent), size * octant}, fine.block(node));

    for (int face = 0; face < faces; ++face) {
      if (tree.neighbour(node, step_of(face)) != no_node) continue;
      const Box slab = slab_of(face, size, 1);
      const Region given = partition.is_mine(node) ? (edge++)->given.from(slab.begin) : Region{};
      const Int3 in_coarse_block = size * (octant_offset(octant_of(tree[node].index + step_of(face))) - step_of(face));
      for (const int other : partition.leaves_across(node, face))
        given_values.add(
            partition.owner(other), partition.owner(node), slab.extent(),
            {Operation::align_potential, {}, axis_of(face), coarse.slot_of(other), in_coarse_block + slab.begin},
            given);
    }
  }
}

// A grid that is two cells wide is not smoothed but solved: see physics::CoarseGrid.
int lowest_level(const BlockTree& tree, bool spare_launches) {
  const std::int64_t small_grid = spare_launches ? 32 * 32 * 32 : 16 * 16 * 16;
  for (int below = 0;; ++below) {
    const Int3 cells = coarsen(tree.geometry().cells, below);
    if (tree.block_size() >> below == 2 || std::min({cells.x, cells.y, cells.z}) == 4 ||
        Box{{}, cells}.count() <= small_grid)
      return -below;
  }
}

std::vector<std::vector<int>> nearby_nodes(const Partition& partition) {
  const BlockTree& tree = partition.tree();
  std::vector<int> nodes;
  for (const int node : partition.nodes())
    for (int face = 0; face <= faces; ++face) {
      const int other = face < faces ? tree.neighbour(node, step_of(face)) : node;
      if (other == no_node) continue;
      nodes.push_back(other);
      if (!tree[other].is_leaf()) nodes.insert(nodes.end(), tree[other].children, tree[other].children + 8);
    }
  std::vector<std::vector<int>> by_level(tree.finest_level() + 1);
  for (const int node : in_order(std::move(nodes))) by_level[tree[node].level].push_back(node);
  return by_level;
}

}  // namespace bettong::gpu
