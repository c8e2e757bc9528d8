// The flux of magnetic energy, matched to constrained transport.
//
// The field of a cell changes as if each face had the mean electric field of its edges, not the Riemann solver's. The
// flux of energy takes the same one, or their difference times the whole field would pass for heat. So a face's solve
// leaves its own Poynting flux out, and that of the edges is added once they are known.
#pragma once

#include "physics/magnetic/field.hpp"

namespace bettong::physics {

// Along the two axes that follow the normal of a face.
template <class Real>
struct FieldAlongFace {
  Real first, second;
};

// From the centred fields of the face's two cells.
template <class Real>
BETTONG_INLINE FieldAlongFace<Real> field_along_face(const Vec3<Real>& one, const Vec3<Real>& other, int axis) {
  const int first = (axis + 1) % 3, second = (axis + 2) % 3;
  return {0.5 * (one[first] + other[first]), 0.5 * (one[second] + other[second])};
}

template <class Real>
BETTONG_INLINE Real poynting_flux(const Real& electric_first, const Real& electric_second,
                                  const FieldAlongFace<Real>& b) {
  return electric_first * b.second - electric_second * b.first;
}

// From the Riemann solver's flux of energy and electric field, and carried_error.
template <class Real>
BETTONG_INLINE Real flux_of_gas_energy(const Real& solved, const Real& carried, const Real& electric_first,
                                       const Real& electric_second, const FieldAlongFace<Real>& b) {
  return (solved - poynting_flux(electric_first, electric_second, b)) + carried;
}

// Through one of a cell's faces. See induce for `edge`; `own` and `beyond` are centred fields.
template <class Real, class Edge>
BETTONG_INLINE Real poynting_flux_of_edges(int face, Edge edge, const Vec3<Real>& own, const Vec3<Real>& beyond) {
  const int axis = face / 2, first = (axis + 1) % 3, second = (axis + 2) % 3, side = face % 2;
  return poynting_flux<Real>(0.5 * (edge(first, 0, side) + edge(first, 1, side)),
                             0.5 * (edge(second, side, 0) + edge(second, side, 1)),
                             field_along_face(own, beyond, axis));
}

// through(face) is such a flux. `weighted_dt_over_dx` has Stage::flux_weight in it.
template <class Real, class Through>
BETTONG_INLINE Real after_poynting_flux(const Real& energy, Through through, double weighted_dt_over_dx) {
  return energy -
         weighted_dt_over_dx * ((through(1) - through(0)) + (through(3) - through(2)) + (through(5) - through(4)));
}

}  // namespace bettong::physics
