// What sinks and star formation share: the density that a cell cannot resolve, and taking gas from it.
#pragma once

#include "core/constants.hpp"
#include "physics/magnetic/field.hpp"

namespace bettong::physics {

// c_s^2 = P / rho.
BETTONG_INLINE double sound_speed_squared(ConstCellValues cell, const GasSettings& gas) {
  return pressure(cell[field::density], cell[field::internal_energy], gas) / cell[field::density];
}

// c_s^2 (1 + weight / beta), with beta the gas pressure over the magnetic.
BETTONG_INLINE double supported_speed_squared(ConstCellValues cell, double weight, const GasSettings& gas) {
  const double thermal = sound_speed_squared(cell, gas);
  return gas.is_magnetic ? thermal + weight * magnetic_energy(cell, gas) / cell[field::density] : thermal;
}

// rho_Tr (Truelove et al. 1997; Myers et al. 2013 for the field).
BETTONG_INLINE double truelove_density(ConstCellValues cell, double dx, double jeans_number, const GasSettings& gas) {
  return square(jeans_number) * constants::pi * supported_speed_squared(cell, 0.74, gas) / (constants::G * dx * dx);
}

// Velocity, temperature and concentrations stay as they were. So does the field, whose energy Bettong's cells do not
// count; `magnetic_energy` is for a total that does.
BETTONG_INLINE void thin_gas(CellValues cell, double new_density, int fields, double magnetic_energy = 0) {
  const double share = new_density / cell[field::density];
  cell[field::energy] -= magnetic_energy;
  for (int n = 0; n < fields; ++n) cell[n] *= share;
  cell[field::energy] += magnetic_energy;
  cell[field::density] = new_density;
}

}  // namespace bettong::physics
