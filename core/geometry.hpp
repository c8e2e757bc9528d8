// The domain, and the map between positions and global cell indices.
#pragma once

#include "core/box.hpp"

namespace bettong {

// A diode is an outflow face that lets nothing in. A plane of symmetry is a reflecting face that mirrors gravity too.
enum class Boundary { periodic, reflecting, outflow, diode, symmetry };

BETTONG_INLINE bool reflects(Boundary face) { return face == Boundary::reflecting || face == Boundary::symmetry; }

struct Geometry {
  Int3 cells;                       // on level 0
  Real3 lower;                      // cm
  Real3 upper;                      // cm
  double dx = 0;                    // cm, on level 0; cells are cubes
  Vec3<Boundary> boundary;          // of the lower faces, and of the upper ones unless they have a kind of their own
  Vec3<Boundary> upper_boundary{};  // periodic, which one face alone cannot be, stands for none
  int field_axis = -1;              // that of a uniform magnetic field with no other component

  // `outward` is -1 for the lower face and 1 for the upper.
  BETTONG_INLINE Boundary face(int axis, int outward) const {
    const bool has_own = outward > 0 && !is_periodic(axis) && upper_boundary[axis] != Boundary::periodic;
    return has_own ? upper_boundary[axis] : boundary[axis];
  }

  // For the field, a wall squarely across it is a plane of symmetry.
  BETTONG_INLINE Boundary face_for_field(int axis, int outward) const {
    return axis == field_axis && reflects(face(axis, outward)) ? Boundary::symmetry : face(axis, outward);
  }

  bool has_face(Boundary kind) const {
    for (int axis = 0; axis < 3; ++axis)
      if (face(axis, -1) == kind || face(axis, 1) == kind) return true;
    return false;
  }

  BETTONG_INLINE double spacing(int level) const { return dx / (1 << level); }
  BETTONG_INLINE double volume(int level) const { return spacing(level) * spacing(level) * spacing(level); }
  BETTONG_INLINE double total_volume() const { return static_cast<double>(box(0).count()) * volume(0); }
  BETTONG_INLINE Box box(int level) const { return {{}, (1 << level) * cells}; }
  BETTONG_INLINE bool is_periodic(int axis) const { return boundary[axis] == Boundary::periodic; }
  BETTONG_INLINE Real3 middle() const { return 0.5 * (lower + upper); }

  // Of the domain together with its mirror images.
  Real3 middle_with_images() const {
    Real3 point = middle();
    for (int axis = 0; axis < 3; ++axis) {
      const bool below = face(axis, -1) == Boundary::symmetry, above = face(axis, 1) == Boundary::symmetry;
      if (below != above) point[axis] = below ? lower[axis] : upper[axis];
    }
    return point;
  }

  // Measured from the middle, so that mirror images of a cell have exactly opposite offsets.
  BETTONG_INLINE Real3 offset_from_middle(int level, const Int3& cell) const {
    const Int3 n = box(level).end;
    return spacing(level) * Real3{cell.x + 0.5 - 0.5 * n.x, cell.y + 0.5 - 0.5 * n.y, cell.z + 0.5 - 0.5 * n.z};
  }
  BETTONG_INLINE Real3 centre(int level, const Int3& cell) const { return middle() + offset_from_middle(level, cell); }

  // A position in cells from the lower corner. Levels differ by an exact factor, so they agree on every face.
  BETTONG_INLINE Real3 in_cells(int level, const Real3& position) const {
    return static_cast<double>(1 << level) * ((position - lower) / dx);
  }

  // The one cell that owns a position in the domain. A face belongs to the cell above it, except the last face.
  BETTONG_INLINE Int3 cell_of(int level, const Real3& position) const {
    const Real3 s = in_cells(level, position);
    const Int3 n = box(level).end;
    const Int3 i{static_cast<int>(s.x), static_cast<int>(s.y), static_cast<int>(s.z)};
    return {i.x < n.x ? i.x : n.x - 1, i.y < n.y ? i.y : n.y - 1, i.z < n.z ? i.z : n.z - 1};
  }

  BETTONG_INLINE bool contains(const Real3& p) const {
    return p.x >= lower.x && p.x <= upper.x && p.y >= lower.y && p.y <= upper.y && p.z >= lower.z && p.z <= upper.z;
  }

  // Carries an index across periodic faces. Beyond any other face it stays outside box(level).
  BETTONG_INLINE Int3 wrapped(int level, Int3 cell) const {
    for (int axis = 0; axis < 3; ++axis) {
      const int n = cells[axis] << level;
      if (is_periodic(axis) && (cell[axis] < 0 || cell[axis] >= n)) cell[axis] = (cell[axis] % n + n) % n;
    }
    return cell;
  }
};

}  // namespace bettong
