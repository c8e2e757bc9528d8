// What sinks and star formation share: the density that a cell cannot resolve, and taking gas from it.
#pragma once

#include "core/constants.hpp"
#include "physics/gas/gas.hpp"

namespace bettong::physics {

// c_s^2 = P / rho.
BETTONG_INLINE double sound_speed_squared(ConstCellValues cell, const GasSettings& gas) {
  return pressure(cell[field::density], cell[field::internal_energy], gas) / cell[field::density];
}

// rho_Tr (Truelove et al. 1997).
BETTONG_INLINE double truelove_density(ConstCellValues cell, double dx, double jeans_number, const GasSettings& gas) {
  return square(jeans_number) * constants::pi * sound_speed_squared(cell, gas) / (constants::G * dx * dx);
}

// Velocity, temperature and concentrations stay as they were, and so does any magnetic energy within the total.
BETTONG_INLINE void thin_gas(CellValues cell, double new_density, int fields, double magnetic_energy = 0) {
  const double share = new_density / cell[field::density];
  cell[field::energy] -= magnetic_energy;
  for (int n = 0; n < fields; ++n) cell[n] *= share;
  cell[field::energy] += magnetic_energy;
  cell[field::density] = new_density;
}

}  // namespace bettong::physics
