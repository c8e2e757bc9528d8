// What a cell or a particle adds to the potential energy. physics/sinks/orbits.hpp has that between sinks.
#pragma once

#include "core/engine.hpp"
#include "physics/gravity/gravity.hpp"
#include "physics/particles/motion.hpp"

namespace bettong::physics {

BETTONG_INLINE double weight_of(PairCount pairs) { return pairs == PairCount::once ? 0.5 : 1; }

// Per volume, with the density of all particles but sinks.
BETTONG_INLINE double potential_energy_of_cell(double gas_density, double particle_density, double potential,
                                               double of_sinks, double external, PairCount pairs,
                                               const GravitySettings& gravity, const GasSettings& gas) {
  const double mutual = gravitating_density(gas_density, particle_density, gravity) *
                        (of_sinks + weight_of(pairs) * (potential - of_sinks));
  if (gas.is_frozen) return mutual;
  return mutual + gas_density * (gravity.sources == GravitySources::all ? external : external + potential);
}

// That of a particle's cloud at the cloud itself. It changes across a cell, yet exerts no force.
BETTONG_INLINE double own_potential(const Particle& p, const Geometry& geometry, int level) {
  const Real3 s = geometry.in_cells(level, p.position);
  const auto apart = [](double x) {  // the chance that two parts of the cloud lie in different cells along an axis
    const double share = magnitude(x - ::floor(x) - 0.5);
    return 2 * share * (1 - share);
  };
  const Real3 a{apart(s.x), apart(s.y), apart(s.z)};
  // Of the seven-point Laplacian, at (0, 0, 0), (1, 0, 0), (1, 1, 0) and (1, 1, 1).
  const double green[4] = {0.2527310098, 0.0860643432, 0.0551914337, 0.0435783544};
  const auto with_x = [&](int n) { return (1 - a.x) * green[n] + a.x * green[n + 1]; };
  const auto with_y = [&](int n) { return (1 - a.y) * with_x(n) + a.y * with_x(n + 1); };
  return -four_pi_G * p.mass / geometry.spacing(level) * ((1 - a.z) * with_y(0) + a.z * with_y(1));
}

// What the cells' sum lacks, less what it has too much.
BETTONG_INLINE double potential_energy_of_particle(const Particle& p, const Geometry& geometry, int level,
                                                   PairCount pairs, const GravitySettings& gravity) {
  const double own = gravity.has_sources() && p.kind != Kind::sink ? own_potential(p, geometry, level) : 0;
  return p.mass * (external_potential(gravity.external, p.position) - weight_of(pairs) * own);
}

// A drift that books what a face of the domain does to the energy in the fixed potential.
template <class Tally>
BETTONG_INLINE bool drift_in(const ExternalPotential& external, Particle& p, double dt, const Geometry& geometry,
                             Tally& books) {
  const Real3 unhindered = p.position + dt * p.velocity;
  const bool stays = drift(p, dt, geometry, books);
  if (!stays || p.position != unhindered)
    books.add(slot_of(Gauge::potential_given), p.mass * ((stays ? external_potential(external, p.position) : 0) -
                                                         external_potential(external, unhindered)));
  return stays;
}

// Books the rest of what a particle takes out of the domain. The arguments are from before it moved.
template <class Tally>
BETTONG_FUNCTION void book_escape(const Particle& p, double potential, double of_sinks, const Geometry& geometry,
                                  int level, Tally& books) {
  const double own = p.kind == Kind::sink ? of_sinks : own_potential(p, geometry, level);
  books.add(slot_of(Gauge::potential_given), -p.mass * (potential - own));
}

}  // namespace bettong::physics
