// The mass in a cube of cells, up to its second moments. Lengths are in root cells from the domain's lower corner, and
// a mass is a density times such a length cubed.
#pragma once

#include "core/repro/real.hpp"
#include "physics/gravity/gravity_faces.hpp"

namespace bettong::physics {

struct MassNode {
  Real3 middle;
  double size = 0;
  double mass = 0;
  Real3 centre;           // of mass
  Real3 squares;          // about it: xx, yy, zz
  Real3 products;         // yz, zx, xy
  double reach = 0;       // squared: nearer than this to the centre, the children stand in for the node
  std::int64_t span = 1;  // the node and its descendants, which follow it in a list

  BETTONG_INLINE double trace() const { return squares.x + squares.y + squares.z; }
};

// Of a cube that is `Cells` wide. density(cell) counts from `first`, its lowest global cell.
template <int Cells, class Density>
BETTONG_FUNCTION MassNode node_of_cells(Density density, int level, const Int3& first) {
  constexpr double half = 0.5 * (Cells - 1);
  double mass = 0;
  Real3 moment, squares, products;
  for (int k = 0; k < Cells; ++k)
    for (int j = 0; j < Cells; ++j) {
      double row = 0, row_x = 0, row_xx = 0;
      for (int i = 0; i < Cells; ++i) {
        const double value = density(Int3{i, j, k});
        row += value;
        row_x += value * (i - half);
        row_xx += value * ((i - half) * (i - half));
      }
      const double y = j - half, z = k - half;
      mass += row;
      moment += Real3{row_x, row * y, row * z};
      squares += Real3{row_xx, row * (y * y), row * (z * z)};
      products += Real3{row * (y * z), row_x * z, row_x * y};
    }
  const double dx = 1.0 / (1 << level), volume = dx * dx * dx;
  const Real3 middle = dx * Real3{first.x + 0.5 * Cells, first.y + 0.5 * Cells, first.z + 0.5 * Cells};
  const Real3 c = (mass > 0 ? 1 / mass : 0) * moment;
  return {middle,
          Cells * dx,
          mass * volume,
          middle + dx * c,
          (volume * dx * dx) * (squares - Real3{c.x * moment.x, c.y * moment.y, c.z * moment.z}),
          (volume * dx * dx) * (products - Real3{c.y * moment.z, c.z * moment.x, c.x * moment.y})};
}

}  // namespace bettong::physics
