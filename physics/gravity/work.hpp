// Gravity's work on the mass that crosses the faces of a cell (Mullen, Hanawa & Gammie 2021). In the mean of the old
// and the new potential it sums to the loss of potential energy. The kicks' work does not, and gives way to it.
#pragma once

#include "core/books.hpp"
#include "core/geometry.hpp"
#include "physics/gas/hydro_stage.hpp"

namespace bettong::physics {

// Per area: the mass that one stage's flux moves in the step, and that which both of RK2 move.
BETTONG_INLINE double mass_moved(double flux, const Stage& stage) { return (stage.step_weight() * stage.dt) * flux; }
BETTONG_INLINE double mass_moved(double first, double second, double dt) { return (0.5 * dt) * (first + second); }

// Per volume. moved(axis, side) crossed the lower or upper face, and potential(step) is of the cell or a neighbour.
template <class Real, class Moved, class Potential>
BETTONG_INLINE Real work_of_flow(Moved moved, Potential potential, double dx) {
  const Real own = potential(Int3{});
  const auto climb = [&](int axis) BETTONG_INLINE_LAMBDA {
    return moved(axis, 0) * (own - potential(along(axis, -1))) + moved(axis, 1) * (potential(along(axis, 1)) - own);
  };
  return (-0.5 / dx) * (climb(0) + climb(1) + climb(2));
}

// The potential energy per area that the mass takes across a face.
BETTONG_INLINE double energy_moved(double mass, double inside, double beyond) {
  return mass * (0.5 * (inside + beyond));
}

// What a coarse cell gains per volume when the mean energy_moved of the fine faces replaces its own.
BETTONG_INLINE double work_at_finer_level(double own, double fine, int outward, double dx) {
  return outward * (own - fine) / dx;
}

// Whether mass takes its potential energy out of the account at a face of the domain. A fixed potential is not
// periodic.
BETTONG_INLINE bool ends_potential(const Geometry& geometry, int axis, const GravitySettings& gravity) {
  return !geometry.is_periodic(axis) || gravity.external.shape != ExternalShape::none;
}

template <class Tally>
BETTONG_INLINE void book_energy_moved(double energy, int outward, double dx, Tally& books) {
  books.add(slot_of(Gauge::potential_given), -outward * (dx * dx) * energy);
}

// What gravity asks of the pressure across one cell; their ratio is the scale height in cells. At the bottom of a well
// that other mass makes, the curvature sets that height. The gas's own is left out: where that is as large, the Jeans
// length is not resolved, and the run warns.
template <class Real, class Potential>
BETTONG_INLINE Real weight_across_cell(const Real& density, Potential potential, double dx) {
  const auto drop = [&](int axis) BETTONG_INLINE_LAMBDA {
    return magnitude(potential(along(axis, 1)) - potential(along(axis, -1)));
  };
  const auto bend = [&](int axis) BETTONG_INLINE_LAMBDA {
    return (potential(along(axis, 1)) + potential(along(axis, -1))) - 2 * potential(Int3{});
  };
  const Real slope = 0.5 * maximum(drop(0), maximum(drop(1), drop(2)));
  const Real curvature = (bend(0) + bend(1) + bend(2)) - (4 * constants::pi * constants::G * dx * dx) * density;
  return density * maximum(slope, 3 * curvature);
}

// How much of the excess of that work over the kicks' becomes heat; the rest joins energy_error. In gas that falls
// freely the excess is truncation error: where the flow is cold, or the scale height a small part of a cell.
template <class Real, class Potential>
BETTONG_INLINE Real heat_of_work(const Real& excess, const Real& density, const Real& heat, const Real& cell_mark,
                                 Potential potential, double dx, const GasSettings& gas) {
  const Real support = (gas.gamma - 1) * heat;
  const Real scale_height = support / maximum(weight_across_cell<Real>(density, potential, dx), support);  // up to one
  const Real share = select(trusts_total_energy(cell_mark), ramp(scale_height, 0.05, 0.1), Real(0));
  return maximum(share * excess, -0.5 * heat);
}

// Such gas is cold unless it is near a shock, or the next hydro step would take that error for heat. The potential is
// that of the open work, which so far holds half of the sources' own.
template <class Real, class Cell, class Potential>
BETTONG_INLINE Real mark_in_potential(const Real& cell_mark, const Cell& cell, Potential potential, double dx,
                                      const GasSettings& gas) {
  const auto falls_freely = (gas.gamma - 1) * cell[field::internal_energy] <
                            0.1 * weight_across_cell<Real>(cell[field::density], potential, dx);
  return select(falls_freely && !is_near_shock(cell_mark), Real(mark::cold), cell_mark);
}

// For a cell or a pack of cells. `so_far` is the excess without work_of_flow.
template <class Real, class Cell, class Moved, class Potential, class Tally>
BETTONG_INLINE void settle_cell(const Cell& cell, const Real& so_far, const Real& cell_mark, Moved moved,
                                Potential potential, double dx, const GasSettings& gas, Tally& books) {
  const Real excess = so_far + work_of_flow<Real>(moved, potential, dx);
  const Real heat =
      heat_of_work<Real>(excess, cell[field::density], cell[field::internal_energy], cell_mark, potential, dx, gas);
  cell.store(field::energy, cell[field::energy] + excess);
  cell.store(field::internal_energy, cell[field::internal_energy] + heat);
  books.add(slot_of(Entry::gravity, column::energy), (dx * dx * dx) * excess);
}

}  // namespace bettong::physics
