// Plane waves of magnetised gas. The field is b = B / sqrt(4 pi).
#pragma once

#include "core/repro/real.hpp"
#include "core/vec3.hpp"

namespace bettong::analytic {

enum class MagneticMode { fast, alfven, slow };

// The swing of each variable, in a wave that travels along a unit vector.
struct MagneticSwing {
  double speed = 0;
  double compression = 0;  // of the density, relative
  Real3 velocity, field;
};

// For an amplitude of 1: that is the compression, or in an Alfven wave the velocity over the wave's speed. That one
// swings along `polarisation`, a unit vector across both the direction and the field. Any other needs a field across
// its direction.
inline MagneticSwing magnetic_swing(MagneticMode mode, double density, double sound_speed, const Real3& b,
                                    const Real3& direction, const Real3& polarisation) {
  const double normal = dot(b, direction), alfven_squared = normal * normal / density;
  if (mode == MagneticMode::alfven)
    return {square_root(alfven_squared), 0, square_root(alfven_squared) * polarisation, -normal * polarisation};
  const Real3 across = b - normal * direction;
  const double sound_squared = square(sound_speed), sum = sound_squared + dot(b, b) / density;
  const double fast_squared = 0.5 * (sum + square_root(maximum(sum * sum - 4 * sound_squared * alfven_squared, 0)));
  const double squared = mode == MagneticMode::fast ? fast_squared : sound_squared * alfven_squared / fast_squared;
  const double speed = square_root(squared);
  const Real3 field = (squared / (squared - alfven_squared)) * across;
  return {speed, 1, speed * direction - (normal / (density * speed)) * field, field};
}

}  // namespace bettong::analytic
