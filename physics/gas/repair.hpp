// How the hydro step changes a cell other than by fluxes. All of it is booked.
#pragma once

#include "core/books.hpp"
#include "core/deprecated.hpp"
#include "physics/gas/gas.hpp"

namespace bettong::physics {

// The last resort for an invalid cell. `weight` is its volume times the weight of the stage in the step.
template <class Tally>
BETTONG_FUNCTION void apply_floors(CellValues cell, double weight, const GasSettings& gas, Tally& books) {
  const Conserved<double> old = load_conserved(cell);
  Conserved<double> u = old;
  if (u.density < gas.density_floor) {
    u = conserved_from(gas.density_floor, {}, gas.pressure_floor, gas);
    for (int n = field::first_scalar; n < gas.fields(); ++n) cell[n] = 0;
  } else if (!gas.is_isothermal()) {
    u.internal_energy = maximum(gas.pressure_floor / (gas.gamma - 1), u.internal_energy);
  }
  store_conserved(u, cell);
  book(books, Entry::floors, weight * (u.density - old.density), weight * (u.momentum - old.momentum),
       weight * (u.energy - old.energy));
}

// The last resort for a cell that has run away: it takes the velocity of the stage's input.
template <class Tally>
BETTONG_FUNCTION void stop_runaway(CellValues cell, ConstCellValues input, double weight, Tally& books) {
  for (int axis = 0; axis < 3; ++axis) {
    const double momentum = cell[field::density] * (input[field::momentum + axis] / input[field::density]);
    books.add(slot_of(Entry::floors, column::momentum + axis), weight * (momentum - cell[field::momentum + axis]));
    cell[field::momentum + axis] = momentum;
  }
}

// The last resort for a cell that has failed in any way. Its concentrations become those of the stage's input.
template <class Tally>
BETTONG_FUNCTION void mend_cell(CellValues cell, ConstCellValues input, bool is_gas_valid, double weight,
                                const GasSettings& gas, Tally& books) {
  if (is_gas_valid)
    books.add(slot_of(Entry::floors, column::events), 1);
  else
    apply_floors(cell, weight, gas, books);
  for (int n = field::first_scalar; n < gas.fields(); ++n)
    cell[n] = cell[field::density] * (input[n] / input[field::density]);
}

}  // namespace bettong::physics
