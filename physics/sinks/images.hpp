// The images of sinks: in planes of symmetry, and without end where mass repeats.
#pragma once

#include "physics/sinks/bodies.hpp"

namespace bettong::physics {

// The sinks first, then their mirror images.
Bodies with_mirror_images(const std::vector<Particle>& sinks, const Geometry& geometry);
Bodies with_mirror_images(Bodies bodies, const Geometry& geometry);

// Along each axis, the distance after which the sinks with their mirror images repeat, or zero.
Real3 periods_of(const Geometry& geometry);

// What all periodic images but the near ones add, to about 1e-5 of the force across half a period.
struct FarField {
  std::vector<Real3> accelerations;
  double energy = 0;
};

FarField far_field(const Bodies& bodies, const Geometry& geometry);

// The same with the near images' part of the waves left in. See Screening.
FarField wave_field(const Bodies& bodies, const Geometry& geometry);
double ewald_alpha(const Geometry& geometry);  // 1/cm; zero where mass does not repeat

}  // namespace bettong::physics
