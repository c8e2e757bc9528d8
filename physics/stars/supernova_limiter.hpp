// The limiter on the summed deposit of supernovae (He et al., section 3.2.1, "The limiter").
#pragma once

#include "core/books.hpp"
#include "physics/gas/gas.hpp"

namespace bettong::physics {

// The sum over supernovae of what they add to a cell, per volume.
struct Blast {
  double density;
  Real3 momentum;
  double energy;
};

// The internal energy that keeps the cell's energy per mass.
BETTONG_INLINE double heat_floor(const Conserved<double>& u, const Blast& blast) {
  return (u.density + blast.density) * (u.internal_energy / u.density);
}

// The largest lambda in [0, 1] with  floor + |p + lambda dp|^2 / 2 (rho + drho) <= E + dE;
// if there is none, the lambda of least kinetic energy. Here and below, the energy_error of the cell stays out of it.
BETTONG_FUNCTION double momentum_share(const Conserved<double>& u, const Blast& blast) {
  const double allowed =
      2 * (u.density + blast.density) * (((u.energy - energy_error(u)) + blast.energy) - heat_floor(u, blast));
  const Real3 unlimited = u.momentum + blast.momentum;
  const double a = dot(blast.momentum, blast.momentum);
  if (dot(unlimited, unlimited) <= allowed || a == 0) return 1;

  // The kinetic energy is a parabola in lambda, with its least value at `slowest`.
  const double slowest = -dot(u.momentum, blast.momentum) / a;
  const Real3 least = u.momentum + slowest * blast.momentum;
  const double largest_root = slowest + square_root(maximum(allowed - dot(least, least), 0) / a);
  return minimum(maximum(largest_root, 0), 1);
}

// Adds the blast with a share of its momentum, and raises the energy if the floor needs it.
template <class Tally>
BETTONG_FUNCTION void add_blast(Conserved<double>& u, const Blast& blast, double lambda, double volume, Tally& books) {
  const double floor = heat_floor(u, blast);
  const double deposited = u.energy + blast.energy, error = energy_error(u);
  u.density += blast.density;
  u.momentum += lambda * blast.momentum;
  const double kinetic = kinetic_energy(u.density, u.momentum);
  u.energy = maximum(deposited, (kinetic + floor) + error);
  u.internal_energy = maximum((u.energy - error) - kinetic, floor);
  if (lambda < 1 || u.energy > deposited)
    book(books, Entry::limiter, 0, ((lambda - 1) * volume) * blast.momentum, (u.energy - deposited) * volume);
}

// Whether the floor is broken both with all of the blast's momentum and with none.
BETTONG_INLINE bool cannot_pay_for_drag(const Conserved<double>& u, const Blast& blast) {
  const double allowed = ((u.energy - energy_error(u)) + blast.energy) - heat_floor(u, blast);
  const double density = u.density + blast.density;
  return minimum(kinetic_energy(density, u.momentum), kinetic_energy(density, u.momentum + blast.momentum)) > allowed;
}

// Quokka's cure for that: the ejecta take the cell's velocity and temperature.
template <class Tally>
BETTONG_FUNCTION void drag_ejecta(Conserved<double>& u, const Blast& blast, double volume, Tally& books) {
  const double deposited = u.energy + blast.energy, error = energy_error(u);
  const Real3 gained = (blast.density / u.density) * u.momentum;
  u.internal_energy = heat_floor(u, blast);
  u.density += blast.density;
  u.momentum += gained;
  u.energy = (kinetic_energy(u.density, u.momentum) + u.internal_energy) + error;
  book(books, Entry::limiter, 0, volume * (gained - blast.momentum), (u.energy - deposited) * volume);
}

// Takes up to `heat` from a cell, down to the limiter's floor.
template <class Tally>
BETTONG_FUNCTION void radiate(Conserved<double>& u, double heat, double floor, double volume, Tally& books) {
  const double left = maximum(u.internal_energy - heat, floor);
  if (!(left < u.internal_energy)) return;
  const double total = (kinetic_energy(u.density, u.momentum) + left) + energy_error(u);
  book(books, Entry::unresolved_cooling, 0, {}, (total - u.energy) * volume);
  u.energy = total;
  u.internal_energy = left;
}

}  // namespace bettong::physics
