// The drift of one particle, and what the faces of the domain do to it.
#pragma once

#include "core/books.hpp"
#include "core/geometry.hpp"
#include "core/repro/real.hpp"
#include "core/state.hpp"

namespace bettong::physics {

BETTONG_INLINE double kinetic_energy(const Particle& p) { return 0.5 * p.mass * dot(p.velocity, p.velocity); }

BETTONG_INLINE Real3 cross(const Real3& a, const Real3& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

// The largest speed along an axis.
BETTONG_INLINE double axial_speed(const Particle& p) {
  const Real3& v = p.velocity;
  const double speed = maximum(magnitude(v.x), maximum(magnitude(v.y), magnitude(v.z)));
  return is_finite(v.x + v.y + v.z) ? speed : never;
}

// Readers such as yt count the upper faces as outside. A position on one goes to the periodic image, or just inside.
BETTONG_INLINE Real3 below_upper_faces(Real3 position, const Geometry& geometry) {
  for (int axis = 0; axis < 3; ++axis) {
    const double upper = geometry.upper[axis];
    if (position[axis] != upper) continue;
    position[axis] =
        geometry.is_periodic(axis) ? geometry.lower[axis] : upper - 0x1p-52 * maximum(magnitude(upper), geometry.dx);
  }
  return position;
}

// Returns false if the particle left through an open face. A step moves it less than the width of the domain.
template <class Tally>
BETTONG_FUNCTION bool drift(Particle& p, double dt, const Geometry& geometry, Tally& books) {
  p.position += dt * p.velocity;
  for (int axis = 0; axis < 3; ++axis) {
    const double lower = geometry.lower[axis], upper = geometry.upper[axis];
    double& x = p.position[axis];
    if (x >= lower && x <= upper) continue;
    const Boundary face = geometry.face(axis, x < lower ? -1 : 1);
    if (face == Boundary::periodic) {
      x = x < lower ? upper - (lower - x) : lower + (x - upper);
    } else if (reflects(face)) {
      x = x < lower ? lower + (lower - x) : upper - (x - upper);
      p.velocity[axis] = -p.velocity[axis];
      books.add(slot_of(Entry::boundary, column::momentum + axis), 2 * p.mass * p.velocity[axis]);
    } else {
      book(books, Entry::escaped_particles, -p.mass, -p.mass * p.velocity, -kinetic_energy(p));
      return false;
    }
    x = minimum(maximum(x, lower), upper);
  }
  p.position = below_upper_faces(p.position, geometry);
  return true;
}

}  // namespace bettong::physics
