// What gravity does to a cell.
#pragma once

#include "physics/gas/gas.hpp"
#include "physics/gravity/cloud_in_cell.hpp"
#include "physics/gravity/external.hpp"
#include "physics/gravity/poisson.hpp"

namespace bettong::physics {

// The density that gravitates.
BETTONG_INLINE double gravitating_density(double gas_density, double particle_density, const GravitySettings& gravity) {
  return gravity.sources == GravitySources::all ? gas_density + particle_density : particle_density;
}

// potential(step) is that of the cell or a neighbour.
template <class Potential>
BETTONG_INLINE Real3 acceleration_of(Potential potential, double dx) {
  const auto along_axis = [&](int axis) {
    return acceleration_between(potential(along(axis, -1)), potential(along(axis, 1)), dx);
  };
  return {along_axis(0), along_axis(1), along_axis(2)};
}

// What limits the time step, 1/s^2: the acceleration in cells, and the free fall of gas that feels itself.
template <class Real>
BETTONG_INLINE Real acceleration_rate(const Vec3<Real>& g, const Real& gas_density, double dx,
                                      const GravitySettings& gravity) {
  const Real fall = (gravity.sources == GravitySources::all ? 4 * four_pi_G : 0) * gas_density;
  const Real rate = maximum(maximum(magnitude(g.x), maximum(magnitude(g.y), magnitude(g.z))) * (1 / dx), fall);
  return select(magnitude(g.x + g.y + g.z) < never, rate, Real(never));
}

// A kick leaves the heat alone: the energy gains exactly the change of the kinetic energy.
template <class Real>
struct Kick {
  BETTONG_INLINE Kick(const Real& density, const Vec3<Real>& old_momentum, const Vec3<Real>& g, double dt,
                      const GasSettings& gas)
      : momentum((density * dt) * g),
        energy(gas.is_isothermal() ? Real(0) : dt * dot(old_momentum + Real(0.5) * momentum, g)) {}

  Vec3<Real> momentum;
  Real energy;
};

// Returns the work per volume.
template <class Tally>
BETTONG_INLINE double kick_cell(CellValues cell, const Real3& g, double volume, double dt, const GasSettings& gas,
                                Tally& books) {
  const Kick<double> kick(cell[field::density], cell.vector(field::momentum), g, dt, gas);
  cell.set_vector(field::momentum, cell.vector(field::momentum) + kick.momentum);
  cell[field::energy] += kick.energy;
  book_gravity(books, volume * kick.momentum, volume * kick.energy);
  return kick.energy;
}

}  // namespace bettong::physics
