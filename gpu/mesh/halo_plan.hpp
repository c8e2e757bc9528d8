// Plans what each leaf needs from across its faces. Needs no device and no MPI.
#pragma once

#include "gpu/mesh/transfer.hpp"

namespace bettong::gpu {

// The cells across a face, in the block's own indices.
inline Box slab_of(int face, int size, int depth) {
  Box slab{{}, all_axes(size)};
  const int axis = axis_of(face);
  slab.begin[axis] = outward_of(face) < 0 ? -depth : size;
  slab.end[axis] = slab.begin[axis] + depth;
  return slab;
}

// The halo slabs of a BlockField.
struct HaloPlan {
  HaloPlan(const Partition& partition, int fields, const FieldRules& rules);

  std::int64_t array_size = 0;  // with one value to spare, so that a pack of four may be loaded from any slab of three
  std::vector<Region> beyond;
  TransferPlan direct;      // from the same level, finer levels and the domain's faces
  TransferPlan prolonged;   // from the coarser level, whose slopes read the direct halos
  std::vector<bool> waits;  // by slot: whether a halo comes from another rank, or is prolonged
};

constexpr std::int64_t not_recorded = -1;

// A face of a block whose fluxes are used after the sweep.
struct RecordedFace {
  int slot = 0;
  int face = 0;
  std::int64_t own = 0;   // where the block's fluxes lie
  std::int64_t fine = 0;  // where the mean of its finer neighbours' fluxes lie
  bool is_diode = false;
  bool ends_potential = false;  // see physics::ends_potential
};

// Fluxes through a face lie as [b][flux slot][a], with a the lower of the face's two axes.
BETTONG_INLINE Region face_region(std::int64_t origin, int size, int fluxes) {
  return packed_region(origin, {size, size, 1}, fluxes);
}
BETTONG_INLINE Int3 on_face(const Int3& cell, int axis) {
  return {axis == 0 ? cell.y : cell.x, axis == 2 ? cell.y : cell.z, 0};
}
BETTONG_INLINE Int3 cell_at_face(const Int3& place, int face, int size) {
  const int depth = outward_of(face) < 0 ? 0 : size - 1;
  const int axis = axis_of(face);
  return axis == 0 ? Int3{depth, place.x, place.y}
                   : (axis == 1 ? Int3{place.x, depth, place.y} : Int3{place.x, place.y, depth});
}

// The fluxes through the domain's faces, for the ledger, and between levels and at diodes, for their correction.
struct FluxPlan {
  FluxPlan(const Partition& partition, int fluxes);

  std::int64_t array_size = 0;
  std::vector<std::int64_t> offsets;  // [slot][face], or not_recorded
  std::vector<RecordedFace> boundaries;
  std::vector<RecordedFace> corrections[3];  // by axis
  TransferPlan fine_to_coarse;
};

}  // namespace bettong::gpu
