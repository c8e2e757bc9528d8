// The moments of the mass, and its multipole expansion. Lengths are in units of the domain's width along x, from its
// middle. The engines use the moments only; the expansion is for programs that link the library.
#pragma once

#include <vector>

#include "core/geometry.hpp"
#include "core/repro/real.hpp"
#include "core/settings.hpp"
#include "physics/gravity/gravity_faces.hpp"

namespace bettong::physics {

// Terms x^a y^b z^c up to an order, with a fastest and c slowest.
BETTONG_HOST_DEVICE constexpr int term_count(int order) { return (order + 1) * (order + 2) * (order + 3) / 6; }

BETTONG_INLINE double domain_width(const Geometry& geometry) { return geometry.cells.x * geometry.dx; }

BETTONG_INLINE Real3 offset_of_face(const Geometry& geometry, int level, const Int3& cell, int axis, int outward) {
  Real3 offset = geometry.offset_from_middle(level, cell);
  offset[axis] += 0.5 * outward * geometry.spacing(level);
  return offset;
}

// Adds the sums of weight * value(cell) x^a y^b z^c over a tile to a tally. `first` is its first global cell.
template <class Value, class Tally>
BETTONG_FUNCTION void add_tile_moments(Value value, const Geometry& geometry, int level, const Int3& first,
                                       double weight, int order, Tally& moments) {
  Real3 place[tile_size];
  for (int i = 0; i < tile_size; ++i)
    place[i] = geometry.offset_from_middle(level, first + all_axes(i)) / domain_width(geometry);

  // The sums factor by axis. Columns go first, so that the work per cell runs along rows. They are summed again for
  // each b, because keeping them would not fit a device thread.
  double power[tile_size] = {1, 1, 1, 1, 1, 1, 1, 1};
  int term = 0;
  for (int c = 0; c <= order; ++c) {
    for (int b = 0; b + c <= order; ++b) {
      double row[tile_size] = {};
      for (int y = 0; y < tile_size; ++y) {
        double columns[tile_size] = {};
        for (int z = 0; z < tile_size; ++z)
          for (int x = 0; x < tile_size; ++x) columns[x] += power[z] * value(Int3{x, y, z});
        for (int n = 0; n < b; ++n)
          for (double& sum : columns) sum *= place[y].y;
        for (int x = 0; x < tile_size; ++x) row[x] += columns[x];
      }
      for (int a = 0; a + b + c <= order; ++a) {
        double sum = 0;
        for (int x = 0; x < tile_size; row[x] *= place[x].x, ++x) sum += row[x];
        moments.add(term++, weight * sum);
      }
    }
    for (int z = 0; z < tile_size; ++z) power[z] *= place[z].z;
  }
}

// For sums over the tiles of a mesh: value x^a y^b z^c times the volume.
struct Moments {
  int order;

  BETTONG_INLINE int slots() const { return term_count(order); }

  template <class Value, class Tally>
  BETTONG_FUNCTION void operator()(Value value, const Geometry& geometry, int level, const Int3& first,
                                   Tally& sums) const {
    add_tile_moments(value, geometry, level, first, geometry.volume(level), order, sums);
  }
};

// The expansion is -G Q(x / r^2) / r, where Q is a polynomial: the sum over l of m (r' / r)^l P_l(cos angle).
class Multipoles {
 public:
  // `moments` are of the mass, in the order of add_tile_moments.
  Multipoles(const std::vector<double>& moments, int order, const Geometry& geometry);

  // At an offset from the middle of the domain, in cm.
  template <class Real>
  BETTONG_INLINE Real at(const Geometry& geometry, const Vec3<Real>& offset) const {
    const Vec3<Real> x = offset / domain_width(geometry) - Vec3<Real>{centre_.x, centre_.y, centre_.z};
    const Real per_r2 = 1 / dot(x, x);
    const Vec3<Real> u = per_r2 * x;
    int term = term_count(order_);
    Real sum(0);
    for (int c = order_; c >= 0; --c) {
      Real in_plane(0);
      for (int b = order_ - c; b >= 0; --b) {
        Real in_row(0);
        for (int a = order_ - c - b; a >= 0; --a) in_row = in_row * u.x + coefficients_[--term];
        in_plane = in_plane * u.y + in_row;
      }
      sum = sum * u.z + in_plane;
    }
    return sum * square_root(per_r2);
  }

  // At the middle of one face of a cell.
  BETTONG_FUNCTION double on_face(const Geometry& geometry, int level, const Int3& cell, int axis, int outward) const {
    return at(geometry, offset_of_face(geometry, level, cell, axis, outward));
  }

 private:
  int order_;
  Real3 centre_;
  double coefficients_[term_count(max_multipole_order)] = {};
};

}  // namespace bettong::physics
