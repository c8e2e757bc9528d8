// The cells around one particle. A stencil is laid out on the level of the particle's leaf, and is cut at every face
// of the domain that is not periodic.
//
// An engine's stencil offers that level() and its spacing dx(), its cells(), and for_each(visit), which visits its
// pieces in (z, y, x) order. A stencil cell is one piece, or eight where finer leaves cover it.
#pragma once

#include "core/geometry.hpp"
#include "core/repro/real.hpp"
#include "core/state.hpp"

namespace bettong::pmp {

// The overlap of a stencil cell and a leaf cell.
struct Piece {
  Real3 offset;              // from the particle to the centre of the stencil cell, in stencil cells
  Int3 index;                // of the stencil cell, global, before it is carried across a periodic face
  double volume = 0;         // of the overlap, cm^3
  double leaf_dx = 0;        // cm
  double leaf_share = 1;     // the overlap as a share of the leaf cell: 1/8 in a coarser leaf
  double stencil_share = 1;  // and of the stencil cell: 1/8 in a finer leaf
  ConstCellValues values;    // of the leaf cell
  double crowding = 0;
  double eta = 1;
  std::int64_t handle = 0;   // the engine's name for the leaf cell
  Real3 to_leaf{};           // from the centre of the stencil cell to that of the leaf cell, in stencil cells
  ConstCellValues fields{};  // the declared ones of the leaf cell
  Real3 signs{1, 1, 1};      // -1 across each plane that it is a mirror image in; see Mirrored

  // Turns a vector of the leaf cell into one of the piece, or back.
  BETTONG_INLINE Real3 turned(const Real3& v) const { return {signs.x * v.x, signs.y * v.y, signs.z * v.z}; }
};

// Where a particle sits on a level.
struct Footprint {
  Int3 host;
  Real3 fraction;  // within the host cell, in [0, 1)
  Box cells;       // all that lie within `radius` along each axis, before they are carried across periodic faces

  BETTONG_INLINE Real3 offset_of(const Int3& cell) const {
    return {(cell.x - host.x + 0.5) - fraction.x, (cell.y - host.y + 0.5) - fraction.y,
            (cell.z - host.z + 0.5) - fraction.z};
  }
};

BETTONG_INLINE Footprint footprint(const Geometry& geometry, int level, const Real3& position, double radius) {
  Footprint result;
  result.host = geometry.cell_of(level, position);
  const Real3 s = geometry.in_cells(level, position);
  const auto place = [&](int axis) {
    const int host = result.host[axis];
    const double fraction = minimum(s[axis] - host, 1 - 0x1p-53);
    int begin = host + static_cast<int>(::floor(fraction - radius));
    int end = host + 1 + static_cast<int>(minimum(::floor(fraction + radius), ::ceil(radius)));
    if (!geometry.is_periodic(axis)) {
      const int cells = geometry.cells[axis] << level;
      begin = begin < 0 ? 0 : begin;
      end = end > cells ? cells : end;
    }
    result.fraction[axis] = fraction;
    result.cells.begin[axis] = begin;
    result.cells.end[axis] = end;
  };
  place(0);
  place(1);
  place(2);
  return result;
}

// Sets the sizes of a piece whose leaf is `finer` levels (-1, 0 or 1) finer than a stencil of spacing dx. `octant` says
// which of the finer leaves it is.
BETTONG_INLINE void set_sizes(Piece& piece, double dx, int finer, int octant = 0) {
  if (finer != 0) {
    const Int3 side = 2 * octant_offset(finer > 0 ? octant : octant_of(piece.index)) - all_axes(1);
    piece.to_leaf = (finer > 0 ? 0.25 : -0.5) * Real3{1.0 * side.x, 1.0 * side.y, 1.0 * side.z};
  }
  piece.stencil_share = finer > 0 ? 0.125 : 1;
  piece.volume = dx * dx * dx * piece.stencil_share;
  piece.leaf_dx = dx * (finer > 0 ? 0.5 : (finer < 0 ? 2 : 1));
  piece.leaf_share = finer < 0 ? 0.125 : 1;
}

}  // namespace bettong::pmp
