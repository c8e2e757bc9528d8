// The mass that a star ejects when it explodes.
#pragma once

#include "core/repro/real.hpp"
#include "core/settings.hpp"

namespace bettong::physics {

constexpr double neutron_star_mass = 1.4 * constants::Msun;

// Linear between points that follow Sukhbold et al. (2016), and constant beyond them.
BETTONG_FUNCTION double tabulated_ejecta(double birth_mass) {
  constexpr int points = 10;
  constexpr double initial[points] = {9, 11, 13, 15, 18, 21, 25, 28, 60, 120};
  constexpr double ejected[points] = {7.4, 9.3, 10.0, 11.1, 13.1, 14.6, 13.3, 13.2, 5.7, 4.4};
  const double m = minimum(maximum(birth_mass / constants::Msun, initial[0]), initial[points - 1]);
  int n = 0;
  while (m > initial[n + 1]) ++n;
  const double weight = (m - initial[n]) / (initial[n + 1] - initial[n]);
  return (ejected[n] + weight * (ejected[n + 1] - ejected[n])) * constants::Msun;
}

BETTONG_FUNCTION double ejecta_mass(const Particle& star, const SupernovaSettings& settings) {
  const double above_remnant = maximum(star.mass - neutron_star_mass, 0);
  if (settings.ejecta_mass > 0) return star.mass < settings.ejecta_mass ? above_remnant : settings.ejecta_mass;
  return minimum(tabulated_ejecta(star.birth_mass), above_remnant);
}

}  // namespace bettong::physics
