// How the cells of a rank's leaves lie in one array: blocks as [slot][z][y][field][x] with no ghost cells, then a halo
// slab for each face whose neighbour is not a block of the same level on this rank.
#pragma once

#include "core/box.hpp"
#include "core/settings.hpp"
#include "core/state.hpp"
#include "gpu/mesh/partition.hpp"

namespace bettong::gpu {

// A map from cells to places in an array.
struct Region {
  std::int64_t origin = 0;
  Int3 stride;
  int field_stride = 0;

  BETTONG_INLINE std::int64_t offset(const Int3& cell) const { return origin + dot(stride, cell); }

  template <class T>
  BETTONG_INLINE Strided<T> at(T* array, const Int3& cell) const {
    return {array + offset(cell), field_stride};
  }

  // The same places, with `cell` as the new (0, 0, 0).
  BETTONG_INLINE Region from(const Int3& cell) const { return {offset(cell), stride, field_stride}; }
};

// [z][y][field][x] over an extent.
BETTONG_INLINE Region packed_region(std::int64_t origin, const Int3& extent, int fields) {
  return {origin, {1, extent.x * fields, extent.y * extent.x * fields}, extent.x};
}

BETTONG_INLINE Region block_region(int slot, int size, int fields) {
  return packed_region(std::int64_t{slot} * size * size * size * fields, all_axes(size), fields);
}

struct BlockField {
  double* data = nullptr;
  int size = 0;  // of a block
  int fields = 0;
  const Region* beyond = nullptr;  // [slot][face]: what lies across the face, in the slot's own cell indices
  bool has_faces = false;          // the last fields are those of magnetised gas
  ScalarSet mass_fractions{};      // of gas
  FieldRules rules{};

  BETTONG_INLINE int first_face() const { return fields - (has_faces ? field::faces : 0); }

  BETTONG_INLINE CellValues operator()(int slot, const Int3& cell) const {
    return block_region(slot, size, fields).at(data, cell);
  }

  BETTONG_INLINE double value_or_zero(int slot, const Int3& cell) const {
    return data != nullptr ? (*this)(slot, cell)[0] : 0;
  }

  // The cell may lie outside the block along one axis, within the hydro's reach.
  BETTONG_INLINE ConstCellValues near(int slot, const Int3& cell) const {
    if (((cell.x | cell.y | cell.z) & -size) == 0) return (*this)(slot, cell);  // the size is a power of two
    const int outside = (cell.x & -size) != 0 ? 0 : ((cell.y & -size) != 0 ? 1 : 2);
    return beyond[faces * slot + 2 * outside + ((cell.x | cell.y | cell.z) < 0 ? 0 : 1)].at(data, cell);
  }
};

// What a kernel needs to know of the block in a slot.
struct BlockInfo {
  int level = 0;
  Int3 first_cell;  // global index
};

}  // namespace bettong::gpu
