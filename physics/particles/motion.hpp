// The drift of one particle, and what the faces of the domain do to it.
#pragma once

#include "core/books.hpp"
#include "core/geometry.hpp"
#include "core/repro/real.hpp"
#include "core/state.hpp"

namespace bettong::physics {

BETTONG_INLINE double kinetic_energy(const Particle& p) { return 0.5 * p.mass * dot(p.velocity, p.velocity); }

// The largest speed along an axis.
BETTONG_INLINE double axial_speed(const Particle& p) {
  const Real3& v = p.velocity;
  const double speed = maximum(magnitude(v.x), maximum(magnitude(v.y), magnitude(v.z)));
  return is_finite(v.x + v.y + v.z) ? speed : never;
}

// Returns false if the particle left through an outflow face. A step moves it less than the width of the domain.
template <class Tally>
BETTONG_FUNCTION bool drift(Particle& p, double dt, const Geometry& geometry, Tally& books) {
  p.position += dt * p.velocity;
  if (geometry.contains(p.position)) return true;
  for (int axis = 0; axis < 3; ++axis) {
    const double lower = geometry.lower[axis], upper = geometry.upper[axis];
    double& x = p.position[axis];
    if (x >= lower && x <= upper) continue;
    if (geometry.boundary[axis] == Boundary::outflow) {
      book(books, Entry::escaped_particles, -p.mass, -p.mass * p.velocity, -kinetic_energy(p));
      return false;
    }
    if (geometry.is_periodic(axis)) {
      x = x < lower ? upper - (lower - x) : lower + (x - upper);
    } else {
      x = x < lower ? lower + (lower - x) : upper - (x - upper);
      p.velocity[axis] = -p.velocity[axis];
      books.add(slot_of(Entry::boundary, column::momentum + axis), 2 * p.mass * p.velocity[axis]);
    }
    x = minimum(maximum(x, lower), upper);
  }
  return true;
}

}  // namespace bettong::physics
