// Plans how the rims of blocks get their corner values, and coarse edges the finer ones. Needs no device and no MPI.
#pragma once

#include "gpu/mesh/transfer.hpp"

namespace bettong::gpu {

// A ring has eight stretches: four corners and four sides. Both arguments are EdgeField::side_of.
BETTONG_INLINE int stretch_of(int slot, int axis, int first_side, int second_side) {
  return 9 * (3 * slot + axis) + (first_side + 1) + 3 * (second_side + 1);
}

struct EdgePlan {
  EdgePlan(const Partition& partition, int gas_fields);

  int fields;
  std::vector<int> bare_faces;
  std::vector<char>
      quadrants;  // by stretch, a bit for each that lies in a leaf of this level; none if a finer one is there
  TransferPlan corners, fine_to_coarse;
};

}  // namespace bettong::gpu
