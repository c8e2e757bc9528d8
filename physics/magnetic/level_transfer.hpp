// The field through the faces of cells, between levels. Mirrored input gives mirrored bits.
#pragma once

#include "physics/mesh/level_transfer.hpp"

namespace bettong::physics {

// The child on one of a cell's faces: `a` runs along the lower of the face's two axes.
BETTONG_INLINE int child_on_face(int face, int a, int b) {
  const int axis = face / 2;
  return (face % 2 << axis) + (a << (axis == 0 ? 1 : 0)) + (b << (axis == 2 ? 1 : 2));
}

// value(octant) is the field through the same face of a child.
template <class Value>
BETTONG_INLINE double restricted_face(int face, Value value) {
  return restricted_flux([&](int a, int b) BETTONG_INLINE_LAMBDA { return value(child_on_face(face, a, b)); });
}

// The quarter of a cell's face across `axis` that lies over a child. value(step) is that face of a neighbour.
template <class Value>
BETTONG_INLINE double quarter_of_face(Value value, int axis, int octant) {
  const double centre = value(Int3{});
  const auto rise = [&](int other) BETTONG_INLINE_LAMBDA {
    const double slope = minmod(centre - value(along(other, -1)), value(along(other, 1)) - centre);
    return ((octant >> other) & 1) != 0 ? slope : -slope;
  };
  return centre + 0.25 * (rise((axis + 1) % 3) + rise((axis + 2) % 3));
}

// A child's faces, with each inner one the mean of two outer ones. That serves a halo; new cells need fill_inner_faces.
template <class Near>
BETTONG_INLINE void prolong_faces(Near near, int octant, int first_face, CellValues child) {
  for (int axis = 0; axis < 3; ++axis) {
    const int n = first_face + 2 * axis;
    const auto quarter = [&](int side) {
      return quarter_of_face([&](const Int3& step) { return near(step)[n + side]; }, axis, octant);
    };
    const double lower = quarter(0), upper = quarter(1), middle = 0.5 * (lower + upper);
    const bool is_upper = ((octant >> axis) & 1) != 0;
    child[n] = is_upper ? middle : lower;
    child[n + 1] = is_upper ? upper : middle;
  }
}

// What a leaf was before a regrid, or what lies across its face. Of two copies of a face, the later in this list holds.
enum class Standing : char { none, prolonged, kept, merged, finer };

BETTONG_INLINE double agreed_face(double own, Standing own_standing, double other, Standing other_standing) {
  return own_standing == other_standing ? 0.5 * (own + other) : (own_standing > other_standing ? own : other);
}

// Sets the twelve inner faces of eight children from the outer ones, so that each has its parent's divergence (Toth &
// Roe 2002). face(octant, n) refers to a child's face.
template <class Face>
BETTONG_INLINE void fill_inner_faces(Face face) {
  const auto sign = [](int octant, int axis) { return ((octant >> axis) & 1) != 0 ? 1.0 : -1.0; };
  const auto outer = [&](int octant, int axis) { return face(octant, 2 * axis + ((octant >> axis) & 1)); };
  double shear[3], twist[3];
  for (int axis = 0; axis < 3; ++axis) {
    const auto moment = [&](int other) {
      return restricted([&](int octant) { return sign(octant, axis) * sign(octant, other) * outer(octant, other); });
    };
    shear[axis] = moment((axis + 1) % 3) + moment((axis + 2) % 3);
    twist[axis] = 0.5 * restricted([&](int octant) {
                    return sign(octant, 0) * sign(octant, 1) * sign(octant, 2) * outer(octant, axis);
                  });
  }
  for (int axis = 0; axis < 3; ++axis)
    for (int n = 0; n < 4; ++n) {
      const int below = child_on_face(2 * axis, n & 1, n >> 1), above = below + (1 << axis);
      const int first = (axis + 1) % 3, second = (axis + 2) % 3;
      face(below, 2 * axis + 1) = face(above, 2 * axis) =
          0.5 * (outer(below, axis) + outer(above, axis)) +
          (shear[axis] + (sign(below, second) * twist[first] + sign(below, first) * twist[second]));
    }
}

}  // namespace bettong::physics
