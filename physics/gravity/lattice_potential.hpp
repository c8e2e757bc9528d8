// The potential of one cell's mass under the seven-point Laplacian, where it differs from 1 / r.
//
// An open face stands for the mean of the cells on its two sides. If it took 1 / r, a mass near it would see an image
// of the difference, and push itself. Lengths are in cells, from the mass to the middle of a face.
#pragma once

#include "core/repro/real.hpp"
#include "core/vec3.hpp"

namespace bettong::physics {

// That mean times r, less 1, to order 1 / r^2: of the Laplacian's anisotropy and of the mean itself. It fades within
// 1.4 cells, where the series fails. The arguments are squares: r^2, 1 / r^2, and the components, with the normal
// first.
inline double far_lattice_share(double r2, double per_r2, double normal, double first, double second) {
  const double fourth_powers = normal * normal + (first * first + second * second);
  return minimum(per_r2, 0.25 * r2) * (per_r2 * (0.625 * fourth_powers * per_r2 + 0.375 * normal) - 0.5);
}

constexpr int near_lattice_cells = 5;

// What that leaves out, for a mass in the cell that is `depth` cells behind the face's own, and `a` and `b` beside it.
// None is negative or above near_lattice_cells.
double near_lattice_potential(int depth, int a, int b);

}  // namespace bettong::physics
