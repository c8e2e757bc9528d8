// The Jeans length, and where a run must resolve it.
#pragma once

#include "physics/gas/gas.hpp"

namespace bettong::physics {

constexpr double least_jeans_cells = 4;  // Truelove et al. (1997)

// c_s sqrt(pi / G rho), with c_s^2 = P / rho.
template <class Real>
BETTONG_INLINE Real jeans_length_of(const Real& density, const Real& gas_pressure) {
  return square_root(constants::pi / constants::G * gas_pressure) / density;
}
BETTONG_INLINE double jeans_length(double density, double gas_pressure) {
  return jeans_length_of(density, gas_pressure);
}

// Rises as the Jeans length falls, and needs no square root.
template <class Real>
BETTONG_INLINE Real jeans_measure(const Real& density, const Real& internal_energy, const GasSettings& gas) {
  return density * (density / pressure(density, internal_energy, gas));
}

// J, the size of a cell over the Jeans length.
BETTONG_INLINE double jeans_number(double measure, double dx) {
  return dx * square_root(constants::G / constants::pi * measure);
}

// A bit for each level on which nothing relieves gas whose Jeans length is too short: no sink, star or finer level.
inline int unrelieved_levels(const Settings& settings) {
  if (settings.gravity.sources != GravitySources::all || settings.gas.is_frozen) return 0;
  int levels = ~0;
  if (settings.sink.create || settings.star_formation.enabled) levels &= ~(1 << settings.finest_level());
  if (settings.refinement.jeans_cells >= least_jeans_cells) levels &= -(1 << settings.refinement.max_level);
  return levels;
}

}  // namespace bettong::physics
