// Two more layouts for one value on a rank's leaves. Rows along x are contiguous in both.
#pragma once

#include "gpu/mesh/block_field.hpp"

namespace bettong::gpu {

// On each face of each cell. Neighbouring blocks both hold the faces between them.
struct FaceField {
  double* data = nullptr;
  int size = 0;  // of a block

  static std::size_t array_size(int leaves, int size) { return std::size_t{3} * leaves * size * size * (size + 1); }

  // The lower face of a cell, which may lie just above the block.
  BETTONG_INLINE std::int64_t offset(int slot, int axis, const Int3& cell) const {
    const int row = axis == 0 ? size + 1 : size, rows = axis == 1 ? size + 1 : size;
    return (std::int64_t{3} * slot + axis) * (size * size * (size + 1)) + ((cell.z * rows + cell.y) * row + cell.x);
  }
  BETTONG_INLINE double& operator()(int slot, int axis, const Int3& cell) const {
    return data[offset(slot, axis, cell)];
  }
};

// The cell whose lower face is this face of `cell`.
BETTONG_INLINE Int3 face_of(const Int3& cell, int face) { return cell + along(axis_of(face), face % 2); }

// In each cell, and in a layer of cells around each block.
struct PaddedField {
  double* data = nullptr;
  int size = 0;  // of a block

  static std::size_t array_size(int leaves, int size) {
    return std::size_t{1} * leaves * (size + 2) * (size + 2) * (size + 2);
  }

  BETTONG_INLINE Int3 stride() const { return {1, size + 2, (size + 2) * (size + 2)}; }
  BETTONG_INLINE double& operator()(int slot, const Int3& cell) const {
    return data[std::int64_t{slot} * (size + 2) * stride().z + dot(stride(), cell + all_axes(1))];
  }
};

}  // namespace bettong::gpu
