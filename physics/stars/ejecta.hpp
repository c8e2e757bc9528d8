// The mass that a star ejects when it explodes.
#pragma once

#include "core/settings.hpp"

namespace bettong::physics {

constexpr double neutron_star_mass = 1.4 * constants::Msun;

// `table` is StellarTables::ejecta. Without one, the points follow Sukhbold et al. (2016).
BETTONG_FUNCTION double tabulated_ejecta(double birth_mass, const CurveView& table) {
  const CurvePoint built_in[] = {{9, 7.4},   {11, 9.3},  {13, 10.0}, {15, 11.1}, {18, 13.1},
                                 {21, 14.6}, {25, 13.3}, {28, 13.2}, {60, 5.7},  {120, 4.4}};
  return constants::Msun * (table.count > 0 ? table : CurveView(built_in, 10))(birth_mass / constants::Msun);
}

BETTONG_FUNCTION double ejecta_mass(const Particle& star, const SupernovaSettings& settings,
                                    const CurveView& table = {}) {
  if (settings.ejecta_mass > 0 && settings.deposit == SupernovaDeposit::quokka) return settings.ejecta_mass;
  const double above_remnant = maximum(star.mass - neutron_star_mass, 0);
  if (settings.ejecta_mass > 0) return star.mass < settings.ejecta_mass ? above_remnant : settings.ejecta_mass;
  return minimum(tabulated_ejecta(star.birth_mass, table), above_remnant);
}

// The printed paper skips step 4, and Quokka leaves at least a neutron star.
BETTONG_INLINE double mass_left(const Particle& star, double M_ej, const SupernovaSettings& settings) {
  if (settings.deposit == SupernovaDeposit::paper) return star.mass;
  return settings.deposit == SupernovaDeposit::quokka ? maximum(star.mass - M_ej, neutron_star_mass) : star.mass - M_ej;
}

}  // namespace bettong::physics
