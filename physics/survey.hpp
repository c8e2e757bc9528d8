// What one cell or particle adds to the totals of a survey.
#pragma once

#include "physics/gas/gas.hpp"
#include "physics/particles/motion.hpp"

namespace bettong::physics {

template <class Real, class Tally>
BETTONG_INLINE void survey_amount(int group, int which, const Real& amount, Tally& sums) {
  sums.add(group + which, amount);
  sums.add(survey_slot::magnitudes + which, magnitude(amount));
}

// `offset` leads from the middle of the domain to the cell; no cell lies there, since their number is even.
template <class Values, class Real, class Tally>
BETTONG_INLINE void survey_cell(const Values& cell, const Vec3<Real>& offset, double volume, Tally& sums) {
  for (int n = 0; n < column::conserved; ++n) survey_amount(survey_slot::gas, n, cell[n] * volume, sums);
  sums.add(survey_slot::internal_energy, cell[field::internal_energy] * volume);
  sums.add(survey_slot::kinetic_energy, kinetic_energy(cell[field::density], cell.vector(field::momentum)) * volume);
  const Real outward = dot(cell.vector(field::momentum), offset);
  sums.add(survey_slot::radial_momentum, outward / square_root(dot(offset, offset)) * volume);
}

// Of a particle or a SIMD pack of them.
template <class Real, class Tally>
BETTONG_INLINE void survey_motion(const Real& mass, const Vec3<Real>& velocity, Tally& sums) {
  survey_amount(survey_slot::particles, column::mass, mass, sums);
  for (int axis = 0; axis < 3; ++axis)
    survey_amount(survey_slot::particles, column::momentum + axis, mass * velocity[axis], sums);
  survey_amount(survey_slot::particles, column::energy, 0.5 * mass * dot(velocity, velocity), sums);
}

template <class Tally>
BETTONG_INLINE void survey_particle(const Particle& p, Tally& sums) {
  survey_motion(p.mass, p.velocity, sums);
  sums.add(survey_slot::particle_count + static_cast<int>(p.kind), 1);
}

}  // namespace bettong::physics
