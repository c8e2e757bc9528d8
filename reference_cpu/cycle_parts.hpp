// The parts of a V-cycle for one cell, as Composite takes them. Each argument is a function of a cell, which gives NaN
// where it has no value; so does the result then.
#pragma once

#include "physics/gravity/poisson.hpp"
#include "physics/mesh/level_transfer.hpp"

namespace bettong::reference {

template <class Potential>
double laplacian_at(Potential potential, const Int3& cell) {
  return physics::laplacian(potential(cell),
                            physics::neighbour_sum([&](const Int3& step) { return potential(cell + step); }));
}

// After the red and the black half of a sweep, for a cell that is not beside the domain's boundary.
template <class Potential, class Source>
double swept(Potential potential, Source source, const Int3& cell) {
  const auto relax = [&](auto before, const Int3& at, int colour) {
    if (physics::colour_of(at) != colour) return before(at);
    return physics::relaxed(before(at), physics::neighbour_sum([&](const Int3& step) { return before(at + step); }),
                            source(at), physics::relaxation_factor(0));
  };
  return relax([&](const Int3& at) { return relax(potential, at, 0); }, cell, 1);
}

// These two are for a cell of the next level down.
template <class Potential>
double restricted_potential(Potential fine, const Int3& cell) {
  return physics::restricted([&](int octant) { return fine(2 * cell + octant_offset(octant)); });
}

template <class Potential, class Source>
double restricted_residual(Potential fine, Source source, const Int3& cell) {
  return 4 * restricted_potential([&](const Int3& child) { return source(child) - laplacian_at(fine, child); }, cell);
}

template <class Potential, class Change>
double corrected(Potential potential, Change coarse, const Int3& cell) {
  return potential(cell) + physics::interpolated_correction(
                               [&](const Int3& step) { return coarse(coarsen(cell) + step); }, octant_of(cell));
}

}  // namespace bettong::reference
