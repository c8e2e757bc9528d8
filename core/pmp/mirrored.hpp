// Continues a stencil across planes of symmetry. What a particle deposits beyond a plane is what its image deposits
// before it, so each piece there is the mirror image of a leaf cell. Vectors pass through Piece::turned both ways.
#pragma once

#include "core/books.hpp"
#include "core/pmp/stencil.hpp"

namespace bettong::pmp {

struct Planes {
  Planes() = default;
  explicit Planes(const Geometry& geometry) : cells(geometry.cells) {
    for (int axis = 0; axis < 3; ++axis) {
      lower[axis] = geometry.face(axis, -1) == Boundary::symmetry ? -1 : 0;
      upper[axis] = geometry.face(axis, 1) == Boundary::symmetry ? 1 : 0;
    }
  }

  Int3 cells, lower, upper;
};

template <class Stencil>
class Mirrored {
 public:
  BETTONG_INLINE Mirrored(const Stencil& stencil, const Planes& planes, double radius)
      : stencil_(stencil), cells_((1 << stencil.level()) * planes.cells), reach_(radius + 0.5) {
    const Box& box = stencil.cells();
    first_ = {box.begin.x == 0 ? planes.lower.x : 0, box.begin.y == 0 ? planes.lower.y : 0,
              box.begin.z == 0 ? planes.lower.z : 0};
    last_ = {box.end.x == cells_.x ? planes.upper.x : 0, box.end.y == cells_.y ? planes.upper.y : 0,
             box.end.z == cells_.z ? planes.upper.z : 0};
  }

  BETTONG_INLINE int level() const { return stencil_.level(); }
  BETTONG_INLINE double dx() const { return stencil_.dx(); }
  BETTONG_INLINE bool meets_plane() const { return first_ != last_; }

  template <class Visit>
  BETTONG_INLINE void for_each(Visit visit) const {
    stencil_.for_each([&](const Piece& piece) {
      for (int z = first_.z; z <= last_.z; ++z)
        for (int y = first_.y; y <= last_.y; ++y)
          for (int x = first_.x; x <= last_.x; ++x) {
            Piece image = piece;
            if (mirror(x, piece.index.x, cells_.x, image.offset.x, image.signs.x) &&
                mirror(y, piece.index.y, cells_.y, image.offset.y, image.signs.y) &&
                mirror(z, piece.index.z, cells_.z, image.offset.z, image.signs.z))
              visit(image);
          }
    });
  }

 private:
  // Returns whether the image is within reach.
  BETTONG_INLINE bool mirror(int side, int index, int cells, double& offset, double& sign) const {
    if (side == 0) return true;
    offset += side < 0 ? -(2 * index + 1) : 2 * (cells - index) - 1;
    sign = -1;
    return magnitude(offset) < reach_;
  }

  const Stencil& stencil_;
  Int3 cells_, first_, last_;
  double reach_;
};

// Momentum that a plane or a wall has given to gas plus particles.
template <class Tally>
BETTONG_INLINE void book_boundary_push(Tally& books, const Real3& momentum) {
  for (int axis = 0; axis < 3; ++axis) books.add(slot_of(Entry::boundary, column::momentum + axis), momentum[axis]);
}

}  // namespace bettong::pmp
