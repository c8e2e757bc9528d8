// The stars that a cell forms: one particle for the low-mass stars, and single massive ones (He et al., section 3.2.2).
#pragma once

#include "core/settings.hpp"
#include "core/state.hpp"

namespace bettong::physics {

// Chabrier (2005) from 0.08 to 120 Msun.
struct Imf {
  static constexpr double least_massive = 9, most_massive = 120, slope = -2.35;  // Msun; the slope of dN/dm

  explicit Imf(double cut = least_massive);

  double massive_share;      // f_high, of the mass
  double mean_massive_mass;  // Msun
};

// From the user's tables where they are given. Masses in g, times in s.
double lifetime(double birth_mass, const StellarTables& tables);
bool explodes(double birth_mass, const StellarTables& tables);

// Makes it a single star of this age at this time. It takes the fate of its mass, unless it is told when to explode.
void set_age(Particle& star, double age, double time, const Settings& settings);

// The mean number of particles that this mass of gas becomes.
double population_size(double mass);

// Appends the low-mass particle, then the massive stars, without ids.
void draw_population(const Cradle& cradle, const Settings& settings, std::int64_t step, double time,
                     std::vector<Particle>& stars);

// Whether the first of those particles has recoiled at over ten times the speed of its gas, with that of sound.
bool recoils_fast(const Particle& population, const Cradle& cradle, const Settings& settings);

}  // namespace bettong::physics
