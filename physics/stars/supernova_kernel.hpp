// omega, the share of a cell that a supernova's kernel covers.
#pragma once

#include "core/pmp/kernels.hpp"
#include "core/settings.hpp"

namespace bettong::physics {

// Quokka's tabulated weights for r_K = 3, over that of a whole cell. They are within 0.003 of the exact shares.
// a <= b <= c are the distances from the host cell.
BETTONG_INLINE double quokka_share(double a, double b, double c) {
  constexpr double whole = 0.00884198143074;
  const double squared = a * a + b * b + c * c;
  if (c > 3 || squared > 14) return 0;
  if (squared <= 5) return 1;
  if (c == 2)
    return (b == 1 ? 0.00861063982859 : (a == 0 ? 0.00596795726055 : (a == 1 ? 0.00400459528385 : 0.00045652034325))) /
           whole;
  if (b == 2) return (a == 0 ? 0.00005052308190 : 0.00000136166514) / whole;
  return (b == 0 ? 0.00416240696843 : (a == 0 ? 0.00262865918549 : 0.00119306623841)) / whole;
}

// `offset` is from the star to the cell's centre, in cells.
BETTONG_FUNCTION double supernova_share(const Real3& offset, const SupernovaSettings& settings) {
  const bool is_on_host = settings.centre == KernelCentre::cell;
  const auto along = [&](double x) { return is_on_host ? magnitude(::ceil(x - 0.5)) : x; };
  const double x = along(offset.x), y = along(offset.y), z = along(offset.z);
  if (is_on_host && settings.deposit == SupernovaDeposit::quokka && settings.kernel_radius == 3) {
    const double least = minimum(x, minimum(y, z)), most = maximum(x, maximum(y, z));
    return quokka_share(least, x + y + z - least - most, most);
  }
  return pmp::share_inside_sphere({x, y, z}, settings.kernel_radius);
}

}  // namespace bettong::physics
