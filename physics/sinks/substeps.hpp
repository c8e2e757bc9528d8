// Point masses under each other's pull, in steps of their own.
#pragma once

#include "physics/sinks/bodies.hpp"

namespace bettong::physics {

// Each feels the near image of every other. Throws RunError if an orbit is too tight to follow.
void advance_bodies(Bodies& bodies, double dt, const Real3& period, const Softening& softening);

}  // namespace bettong::physics
