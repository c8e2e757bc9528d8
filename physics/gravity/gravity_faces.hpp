// What the faces of the domain mean for gravity. It is open at any face but a periodic one or a plane of symmetry.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "core/geometry.hpp"

namespace bettong::physics {

// Sums over cells run in a fixed order within tiles, which every block size holds whole.
constexpr int tile_size = 8;

// For each face, how its ghost falls as the cell inside rises: 1 if open, -1 at a plane of symmetry, 0 if periodic.
struct WallWeights {
  Int3 lower, upper;

  BETTONG_INLINE int of(int axis, int outward) const { return outward < 0 ? lower[axis] : upper[axis]; }
  BETTONG_INLINE bool is_open(int axis, int outward) const { return of(axis, outward) > 0; }
  BETTONG_INLINE bool mirrors(int axis, int outward) const { return of(axis, outward) < 0; }
  BETTONG_INLINE bool is_open(int axis) const { return is_open(axis, -1) || is_open(axis, 1); }

  // Along the others, mass repeats without end. 3 is an isolated box, 1 a tall box, and 0 a closed one.
  int open_axes() const { return (is_open(0) ? 1 : 0) + (is_open(1) ? 1 : 0) + (is_open(2) ? 1 : 0); }
};

inline WallWeights wall_weights(const Geometry& geometry) {
  const auto weights = [&](int outward) {
    Int3 result;
    for (int axis = 0; axis < 3; ++axis)
      result[axis] = geometry.is_periodic(axis) ? 0 : (geometry.face(axis, outward) == Boundary::symmetry ? -1 : 1);
    return result;
  };
  return {weights(-1), weights(1)};
}

// The outer faces of a square of leaf cells, a tile wide, at an open face of the domain.
struct WallPatch {
  int level;
  Int3 first;  // its lowest cell
  int axis;
  int outward;

  int row_axis() const { return axis == 0 ? 1 : 0; }
  int column_axis() const { return axis == 2 ? 1 : 2; }

  // Along rows first.
  static constexpr int cells = tile_size * tile_size;
  Int3 cell(int n) const { return first + along(row_axis(), n % tile_size) + along(column_axis(), n / tile_size); }
};

// Fills in the potential of a patch's faces. Threads may call it at once.
using WallValues = std::function<void(const WallPatch& patch, double* values)>;

// For each face of the domain that is a plain reflecting wall, the sum of density times area over the cells at it.
struct WallDensities {
  BETTONG_INLINE int slots() const { return 6; }

  template <class Value, class Tally>
  BETTONG_FUNCTION void operator()(Value density, const Geometry& geometry, int level, const Int3& first,
                                   Tally& sums) const {
    for (int face = 0; face < 6; ++face) {
      const int axis = face / 2, outward = 2 * (face % 2) - 1, depth = outward < 0 ? 0 : tile_size - 1;
      if (geometry.face(axis, outward) != Boundary::reflecting ||
          geometry.box(level).contains(first + along(axis, depth + outward)))
        continue;
      double sum = 0;
      for (int b = 0; b < tile_size; ++b)
        for (int a = 0; a < tile_size; ++a)
          sum += density(along(axis, depth) + along((axis + 1) % 3, a) + along((axis + 2) % 3, b));
      sums.add(face, sum * geometry.spacing(level) * geometry.spacing(level));
    }
  }
};

// From the sums of WallDensities: the largest mean density at one wall.
inline double densest_wall(const std::vector<double>& sums, const Geometry& geometry) {
  double densest = 0;
  for (int face = 0; face < 6; ++face)
    densest = std::max(densest, sums[face] * (geometry.cells[face / 2] * geometry.dx) / geometry.total_volume());
  return densest;
}

}  // namespace bettong::physics
