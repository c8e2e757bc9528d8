// What the faces of the domain do to the fluxes of gas. `outward` is -1 for a lower face and 1 for an upper.
#pragma once

#include "core/books.hpp"
#include "core/repro/portable_math.hpp"
#include "physics/mesh/level_transfer.hpp"

namespace bettong::physics {

// Books the gas that one stage's flux carries out through a face of the domain. See Stage::step_weight.
template <class Tally>
BETTONG_INLINE void book_boundary_flux(ConstCellValues flux, int outward, double dx, double dt, Tally& books,
                                       double weight = 0.5) {
  const double scale = -outward * weight * dt * (dx * dx);
  for (int n = 0; n < column::conserved; ++n)
    books.add(slot_of(Entry::boundary, n), scale * flux[flux_slot::first_field + n]);
}

template <class Tally>
BETTONG_INLINE void book_inflow(ConstCellValues flux, int outward, double dx, double dt, Tally& books,
                                double weight = 0.5) {
  const double gain = -outward * weight * dt * (dx * dx) * flux[flux_slot::mass];
  if (gain > 0) books.add(slot_of(Gauge::inflow_mass), gain);
}

// On a wall that a cell's gas moves away from along an axis: the end of a rarefaction.
BETTONG_FUNCTION double pressure_behind(ConstCellValues cell, int axis, const GasSettings& gas) {
  const double density = cell[field::density], inside = pressure(density, cell[field::internal_energy], gas);
  const double mach =
      magnitude(cell[field::momentum + axis]) / (density * face_sound_speed(density, inside, density, inside, gas));
  if (gas.is_isothermal()) return inside * repro::exp(-mach);
  const double sound_left = 1 - 0.5 * (gas.gamma - 1) * mach;
  return sound_left > 0 ? inside * repro::exp(2 * gas.gamma / (gas.gamma - 1) * repro::log(sound_left)) : 0;
}

// What crosses a wall besides the pressure of the gas.
struct WallFlux {
  Real3 momentum;
  double energy = 0;
};

// Where the flux of an outflow face would carry gas in, a diode is a wall that the gas leaves behind: only its pressure
// acts. Changes the flux, and the result of the cell inside.
BETTONG_FUNCTION void close_diode(CellValues result, ConstCellValues input, CellValues flux, int axis, int outward,
                                  double dx, const Stage& stage, const GasSettings& gas, WallFlux on_wall = {}) {
  if (!(outward * flux[flux_slot::mass] < 0)) return;
  on_wall.momentum[axis] += pressure_behind(input, axis, gas);
  const auto closed = [&](int slot) {
    const int n = slot - flux_slot::first_field;
    return n == field::energy ? on_wall.energy
                              : (n >= field::momentum && n < field::energy ? on_wall.momentum[n - field::momentum] : 0);
  };
  correct_flux(
      result, input, [&](int slot) { return flux[slot] - closed(slot); }, outward, dx, stage, gas);
  for (int slot = 0; slot < flux_count(gas); ++slot) flux[slot] = closed(slot);
}

}  // namespace bettong::physics
