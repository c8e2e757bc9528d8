// Plans the buffers of one interaction. Each cluster of active particles in a block gets a window: copies of just the
// leaf cells that their stencils touch, as one patch per leaf. The rank that owns those cells holds a claim for each
// patch.
//
// Copies are numbered through three sections: this rank's patches, by owner; other ranks' patches of this rank's
// cells, by holder; and one total for each claimed cell.
#pragma once

#include <random>

#include "gpu/mesh/block_field.hpp"
#include "gpu/runtime/mpi_ranks.hpp"

namespace bettong::gpu {

struct Patch {
  int finer = 0;  // the leaf's level minus the window's
  Box cells;      // global indices on the leaf's level, before they are carried across periodic faces
  std::int64_t first = 0;
};

// Each axis of a window has four zones: below the block, its two halves, and above it. A zone lies in one leaf.
constexpr int zones = 64;

BETTONG_INLINE int zone_of(const Int3& cell_in_block, int size) {
  const auto along_axis = [&](int i) { return int{i >= 0} + int{2 * i >= size} + int{i >= size}; };
  return along_axis(cell_in_block.x) + 4 * along_axis(cell_in_block.y) + 16 * along_axis(cell_in_block.z);
}

struct Claim {
  Box cells;  // in the leaf's own indices
  std::int64_t first = 0;
};

// Claims of one leaf that overlap. They are in the order in which their deposits are added.
struct Target {
  int slot = 0;
  int first_claim = 0, end_claim = 0;
  Claim total;  // the box around its claims
};

constexpr int no_window = -1;

// The global cells that some stencils of a block's particles cover.
struct Cluster {
  int slot;
  Box cells;
};

// Joins boxes into their hull until none overlap. Empty ones are dropped.
std::vector<Box> disjoint_hulls(const Box* first, const Box* end);

// One for each slot whose box is not empty.
std::vector<Cluster> whole_blocks(const std::vector<Box>& by_slot);

struct WindowPlan {
  // The clusters are in order of slot, and those of one slot do not overlap. Collective.
  WindowPlan(const Partition& partition, const std::vector<Cluster>& clusters, const MpiRanks& ranks);

  // Orders each target's claims by the position of their blocks, or else leaves them as they arrived.
  // With a generator they are shuffled first, as if they had arrived in another order.
  void order_claims(bool by_position, std::mt19937_64* shuffle);

  // Which leaf cell a copy in the first section stands for.
  struct Address {
    int node;
    Int3 cell;
  };
  Address address_of(std::int64_t copy) const;

  // The total of a cell of one of this rank's leaves.
  std::int64_t total_of(int slot, const Int3& cell) const;

  std::vector<int> window_of_slot;  // its first
  std::vector<Box> window_cells;
  std::vector<int> patch_of_zone;  // [window][zone]
  std::vector<Patch> patches;
  std::vector<int> first_patch = {0};  // by window, and one more
  std::vector<Claim> claims;
  std::vector<Target> targets;
  std::vector<Message> held, lent;  // the stretches of the first and second sections that belong to other ranks
  std::int64_t first_lent = 0, first_total = 0, copies = 0;

  struct Request {
    int leaf;  // the node that is claimed
    int host;  // the node whose window it is
    int step;  // from the host towards the leaf: one of 27
    Claim claim;
  };

  const std::vector<Request>& requested() const { return requested_; }

 private:
  void add_window(int host, const Box& touched);

  const Partition& partition_;
  std::vector<Request> requested_;  // by patch
  std::vector<Request> granted_;
};

}  // namespace bettong::gpu
