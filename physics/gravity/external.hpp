// The fixed potentials.
#pragma once

#include "core/repro/portable_math.hpp"
#include "core/settings.hpp"

namespace bettong::physics {

constexpr double four_pi_G = 4 * constants::pi * constants::G;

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

BETTONG_FUNCTION double external_potential(const ExternalPotential& external, const Real3& position) {
  if (external.shape == ExternalShape::none) return 0;
  const Real3 x = position - external.centre;
  if (external.shape == ExternalShape::uniform) return -dot(external.acceleration, x);
  const double r2 = dot(x, x), a = external.radius;
  if (external.shape == ExternalShape::disc) {
    const double z2 = square(x[external.axis]);
    return 0.5 * four_pi_G * z2 * (external.surface_density / (square_root(z2 + a * a) + a) + external.halo_density);
  }
  if (external.shape == ExternalShape::logarithmic)
    return 0.5 * square(external.velocity) * repro::log(1 + r2 / (a * a));
  if (external.shape == ExternalShape::plummer) return -constants::G * external.mass / square_root(r2 + a * a);
  const double u = 1 + square_root(r2) / a;  // the rounding of u cancels in ln u / (u - 1)
  return -constants::G * external.mass / a * (u > 1 ? repro::log(u) / (u - 1) : 1);
}

}  // namespace bettong::physics
