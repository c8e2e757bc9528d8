// A particle's view of its block's window. A piece's handle is the number of its copy.
#pragma once

#include "core/pmp/stencil.hpp"
#include "gpu/particles/windows.hpp"

namespace bettong::gpu {

template <bool IsTwoCellsWide>
class Stencil {
 public:
  BETTONG_INLINE Stencil(const LeafView& mesh, const WindowView& windows, int slot, const Real3& position,
                         double radius)
      : windows_(windows),
        block_(mesh.blocks[slot]),
        size_(mesh.size),
        dx_(mesh.dx(slot)),
        footprint_(pmp::footprint(mesh.geometry, block_.level, position, radius)),
        zone_patches_(windows.patch_of_zone + zones * windows.window_at(slot, footprint_.host)) {}

  BETTONG_INLINE int level() const { return block_.level; }
  BETTONG_INLINE double dx() const { return dx_; }
  BETTONG_INLINE const Box& cells() const { return footprint_.cells; }

  template <class Visit>
  BETTONG_INLINE void for_each(Visit visit) const {
    const Box& box = footprint_.cells;
    if constexpr (IsTwoCellsWide) {
      std::int64_t copies[8];
      if (box.extent() == all_axes(2) && find_eight_copies(copies))
        return for_each_octant([&](int octant) { visit(piece(box.begin + octant_offset(octant), 0, copies[octant])); });
    }
    const Patch& first = patch_at(box.begin);
    if (first.finer == 0 && first.cells.contains(box.end - all_axes(1))) {
      // Most stencils lie in one patch.
      const Int3 size = first.cells.extent();
      std::int64_t plane = first.first + first.cells.offset(box.begin);
      for (int z = box.begin.z; z < box.end.z; ++z, plane += size.x * size.y)
        for (int y = box.begin.y; y < box.end.y; ++y)
          for (int x = box.begin.x; x < box.end.x; ++x)
            visit(piece({x, y, z}, 0, plane + (y - box.begin.y) * size.x + (x - box.begin.x)));
      return;
    }
    for (int z = box.begin.z; z < box.end.z; ++z)
      for (int y = box.begin.y; y < box.end.y; ++y)
        for (int x = box.begin.x; x < box.end.x; ++x) {
          const Int3 cell{x, y, z};
          const Patch& patch = patch_at(cell);
          const Int3 first_leaf = patch.finer > 0 ? 2 * cell : coarsen(cell, -patch.finer);
          for (int octant = 0; octant < (patch.finer > 0 ? 8 : 1); ++octant)
            visit(
                piece(cell, patch.finer, patch.first + patch.cells.offset(first_leaf + octant_offset(octant)), octant));
        }
  }

 private:
  BETTONG_INLINE const Patch& patch_at(const Int3& cell) const {
    return windows_.patches[zone_patches_[zone_of(cell - block_.first_cell, size_)]];
  }

  // Returns false if one of the cells lies on another level.
  BETTONG_INLINE bool find_eight_copies(std::int64_t* copies) const {
    const Int3 begin = footprint_.cells.begin;
    const Patch& first = patch_at(begin);
    if (first.cells.contains(begin + all_axes(1))) {
      const Int3 size = first.cells.extent(), stride{1, size.x, size.x * size.y};
      const std::int64_t corner = first.first + first.cells.offset(begin);
      for_each_octant([&](int octant) { copies[octant] = corner + dot(stride, octant_offset(octant)); });
      return first.finer == 0;
    }
    int finer = 0;
    for_each_octant([&](int octant) {
      const Int3 cell = begin + octant_offset(octant);
      const Patch& patch = patch_at(cell);
      finer |= patch.finer;
      copies[octant] = patch.first + patch.cells.offset(cell);
    });
    return finer == 0;
  }

  BETTONG_INLINE pmp::Piece piece(const Int3& cell, int finer, std::int64_t copy, int octant = 0) const {
    pmp::Piece result;
    result.offset = footprint_.offset_of(cell);
    result.index = cell;
    pmp::set_sizes(result, dx_, finer, octant);
    result.values = {windows_.values + copy * windows_.fields};
    if (windows_.crowding != nullptr) result.crowding = windows_.crowding[copy];
    if (windows_.eta != nullptr) result.eta = windows_.eta[copy];
    result.fields = {windows_.declared + copy * windows_.declared_fields};
    result.handle = copy;
    return result;
  }

  const WindowView& windows_;
  BlockInfo block_;
  int size_;
  double dx_;
  pmp::Footprint footprint_;
  const int* zone_patches_;
};

template <class I>
using StencilOf = Stencil<I::is_two_cells_wide>;

}  // namespace bettong::gpu
