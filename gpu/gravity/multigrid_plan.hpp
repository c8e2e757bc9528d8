// Plans one level of the multigrid solver. Needs no device and no MPI.
//
// A level holds every node of a level of the tree, split or not. Levels below the root hold the root blocks again, with
// ever fewer cells, and so need no new partition.
#pragma once

#include "gpu/mesh/transfer.hpp"
#include "physics/gravity/gravity_faces.hpp"

namespace bettong::gpu {

constexpr int no_edge = -1;

struct LevelBlock {
  Int3 first_cell;
  int leaf_slot = no_slot;  // in the mesh's own arrays
  int coarser_faces = 0;    // a bit for each that meets a coarser level
  int finer_faces = 0;
  int edges[faces] = {no_edge, no_edge, no_edge, no_edge, no_edge, no_edge};  // each face's EdgeFace
};

// A face with no neighbour on its level. Its ghosts follow from the block and from one given value each.
struct EdgeFace {
  int slot = 0;
  int face = 0;
  bool is_wall = false;
  Region given;  // by the ghost's index; within the level's array of given values
};

// One level as a kernel sees it. Only `potential` has halos.
struct LevelView {
  int level;
  Int3 cells;  // of the domain
  physics::WallWeights walls;
  const LevelBlock* blocks;
  BlockField potential, source;
  BlockField residual;  // restricted to half the size, as the next level down counts it
  double* given;
};

struct LevelPlan {
  LevelPlan(const Partition& partition, int level, const std::vector<int>& nodes);

  Region block(int node) const { return block_region(slot_of(node), size, 1); }
  int slot_of(int node) const;

  int level;
  int size;               // of a block
  std::vector<int> mine;  // nodes by slot, rising
  std::vector<LevelBlock> blocks;
  std::vector<Region> beyond;
  std::vector<EdgeFace> edges;
  std::int64_t array_size = 0, given_size = 0;
  TransferPlan neighbours;  // from other ranks' blocks of this level
};

// The transfers between a level and the one below it.
struct LevelLinkPlan {
  LevelLinkPlan(const Partition& partition, const LevelPlan& fine, const LevelPlan& coarse,
                const std::vector<int>& fine_nodes);

  TransferPlan restriction;
  TransferPlan residuals;
  TransferPlan correction;    // interpolates a coarse field, and adds it to the fine blocks
  TransferPlan given_values;  // from the coarse potential to the fine level's edges
};

// Below this level every rank continues on its own copy of the whole grid. A device stops a level sooner: that grid is
// too small to fill it.
int lowest_level(const BlockTree& tree, bool spare_launches = false);

// By level, the nodes that this rank holds, or that border on or descend from one that it holds.
std::vector<std::vector<int>> nearby_nodes(const Partition& partition);

}  // namespace bettong::gpu
