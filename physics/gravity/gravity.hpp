// What gravity does to a cell.
#pragma once

#include "core/repro/portable_math.hpp"
#include "physics/gas/gas.hpp"
#include "physics/gravity/cloud_in_cell.hpp"
#include "physics/gravity/poisson.hpp"

namespace bettong::physics {

constexpr double four_pi_G = 4 * constants::pi * constants::G;

// The density that gravitates.
BETTONG_INLINE double gravitating_density(double gas_density, double particle_density, const GravitySettings& gravity) {
  return gravity.sources == GravitySources::all ? gas_density + particle_density : particle_density;
}

BETTONG_FUNCTION Real3 external_acceleration(const ExternalPotential& external, const Real3& position) {
  if (external.shape == ExternalShape::none) return {};
  if (external.shape == ExternalShape::uniform) return external.acceleration;
  const Real3 x = position - external.centre;
  const double r2 = dot(x, x), a = external.radius;
  if (external.shape == ExternalShape::disc) {
    const double z = x[external.axis];
    Real3 g;
    g[external.axis] =
        -four_pi_G * z * (0.5 * external.surface_density / square_root(z * z + a * a) + external.halo_density);
    return g;
  }
  if (r2 == 0) return {};
  if (external.shape == ExternalShape::logarithmic) return (-square(external.velocity) / (r2 + a * a)) * x;
  if (external.shape == ExternalShape::plummer)
    return (-constants::G * external.mass / ((r2 + a * a) * square_root(r2 + a * a))) * x;
  const double r = square_root(r2), s = r / a;
  const double enclosed = s < 1e-3 ? s * s * (0.5 - s * (2.0 / 3 - 0.75 * s)) : repro::log(1 + s) - s / (1 + s);
  return (-constants::G * external.mass * enclosed / (r2 * r)) * x;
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

template <class Tally>
BETTONG_INLINE void kick_cell(CellValues cell, const Real3& g, double volume, double dt, const GasSettings& gas,
                              Tally& books) {
  const Kick<double> kick(cell[field::density], cell.vector(field::momentum), g, dt, gas);
  cell.set_vector(field::momentum, cell.vector(field::momentum) + kick.momentum);
  cell[field::energy] += kick.energy;
  book_gravity(books, volume * kick.momentum, volume * kick.energy);
}

}  // namespace bettong::physics
