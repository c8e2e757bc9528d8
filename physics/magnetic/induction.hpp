// Constrained transport (Gardiner & Stone 2005). Their electric field on an edge is the mean of four "corner values",
// each of which needs only one cell and two of its faces. So an edge takes the mean over the finest leaves that touch
// it.
//
// An edge along an axis is placed along the two axes that follow it cyclically, "first" and "second".
#pragma once

#include "physics/gas/hydro_stage.hpp"
#include "physics/magnetic/heat.hpp"
#include "physics/magnetic/poynting.hpp"

namespace bettong::physics {

// -v x b along an axis.
template <class Real>
BETTONG_INLINE Real electric_field(const Vec3<Real>& v, const Vec3<Real>& b, int axis) {
  return v[(axis + 2) % 3] * b[(axis + 1) % 3] - v[(axis + 1) % 3] * b[(axis + 2) % 3];
}

// About the time that a cell's fastest wave takes to cross 0.3 cm.
template <class Real>
BETTONG_INLINE Real slowness_of(const MagnetisedSample<Real>& cell) {
  return 0.2 / square_root(cell.total_pressure * cell.flow.volume);
}

// From -1/2 to 1/2: how far the cell below a face is upwind. It is gradual so that round-off does not decide for gas at
// rest. A face with a coarser cell or no cell beyond it has zero.
template <class Real, class Slowness>
BETTONG_INLINE Real upwind_bias(const Real& face_velocity, const Slowness& slowness) {
  return minimum(maximum((512 * slowness) * face_velocity, Real(-0.5)), Real(0.5));
}

// What a face gives to the corner values of a cell.
template <class Real>
struct CornerFace {
  BETTONG_INLINE CornerFace(const Real& on_face, const Real& centre, const Real& bias, int side)
      : rise(on_face - centre), weight(side == 0 ? 1 - bias : 1 + bias) {}

  Real rise, weight;
};

template <class Real>
BETTONG_INLINE Real corner_value(const Real& centre, const CornerFace<Real>& a, const CornerFace<Real>& b) {
  return centre + (b.weight * a.rise + a.weight * b.rise);
}

// What a corner value gains where gas enters from a coarser leaf, across the first (turn 0) or the second of the cell's
// two faces at the edge. The field that this gas brings rises towards the edge as in the ghost cell beyond that face.
// With the cell's own rise, which lies downwind, the field on a level's upstream edges would grow without end.
// That gas also brings the ghost cell's field through the face. What the fine face holds beyond that diffuses along the
// boundary, and so is gone once the gas has crossed a few cells; otherwise nothing would ever carry it away.
BETTONG_INLINE double corner_gain_from_coarser(ConstCellValues cell, ConstCellValues ghost, int axis, int quadrant,
                                               int turn, const GasSettings& gas) {
  const int across = (axis + 1 + turn) % 3, lower = gas.fields() + 2 * ((axis + 2 - turn) % 3);
  const bool enters_from_below = ((quadrant >> turn) & 1) != 0, edge_is_below = ((quadrant >> (1 - turn)) & 1) != 0;
  const double velocity = cell[field::momentum + across] / cell[field::density];
  const double inflow = enters_from_below ? maximum(velocity, 0) : minimum(velocity, 0);
  const double rise = (0.5 * per_root_4pi) * ((ghost[lower + 1] - ghost[lower]) - (cell[lower + 1] - cell[lower]));
  const int own_face = gas.fields() + 2 * across + (enters_from_below ? 0 : 1);
  const double excess = (0.5 * per_root_4pi) * (cell[own_face] - ghost[own_face + (enters_from_below ? 1 : -1)]);
  const double gain = inflow * rise - magnitude(inflow) * excess;
  return (turn == 0) == edge_is_below ? gain : -gain;
}

// The four cells around an edge are numbered with the first axis fastest. One that does not count has a corner of zero.
template <class Real, class Corner>
BETTONG_INLINE Real edge_value(Corner corner, int count = 4) {
  return (1.0 / count) * ((corner(0) + corner(3)) + (corner(1) + corner(2)));
}

// From a cell to the one in a quadrant around its lowest edge along an axis.
BETTONG_INLINE Int3 step_to_quadrant(int axis, int quadrant) {
  return along((axis + 1) % 3, (quadrant & 1) - 1) + along((axis + 2) % 3, (quadrant >> 1) - 1);
}

// Ends a stage for a cell whose gas the fluxes have advanced: calls store(face, field), and takes the gain of magnetic
// energy from the gas. Returns that energy.
// edge(axis, side along the first, side along the second) is the electric field.
template <class Real, class Initial, class Input, class Edge, class Store>
BETTONG_INLINE Real induce(Conserved<Real>& u, Initial initial, Input input, Edge edge, double dt_over_dx, Blend blend,
                           const GasSettings& gas, Store store) {
  const auto advanced = [&](int face) BETTONG_INLINE_LAMBDA {
    const int first = (face / 2 + 1) % 3, second = (face / 2 + 2) % 3, side = face % 2;
    const Real curl = (edge(second, side, 1) - edge(second, side, 0)) - (edge(first, 1, side) - edge(first, 0, side));
    const Real value = advance_field<Real>(initial(face), input(face), curl, root_4pi * dt_over_dx, blend);
    store(face, value);
    return value;
  };
  const Real magnetic = magnetic_energy(centred_field<Real>(advanced));
  if (gas.is_isothermal()) return magnetic;
  const Real before = magnetic_energy(centred_field<Real>(input));
  u.energy = u.energy - (magnetic - blend(magnetic_energy(centred_field<Real>(initial)), before));
  return magnetic;
}

}  // namespace bettong::physics
