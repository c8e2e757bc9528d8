// How the hydro step changes a cell other than by fluxes. All of it is booked.
#pragma once

#include "core/books.hpp"
#include "physics/gas/gas.hpp"

namespace bettong::physics {

// Makes the two energies agree, and resets a total that does not resolve the heat. The engines never reset it: this is
// for programs written against editions 1 and 2.
template <class Tally>
BETTONG_FUNCTION void reconcile_energies(CellValues cell, double volume, const GasSettings& gas, Tally& books,
                                         bool trusted = true) {
  if (gas.is_isothermal()) return;
  Conserved<double> u = load_conserved(cell);
  if (!synchronise_energies(u, gas, trusted)) {
    const double total = kinetic_energy(u.density, u.momentum) + u.internal_energy;
    if (total != u.energy) book(books, Entry::dual_energy, 0, {}, (total - u.energy) * volume);
    u.energy = total;
  }
  store_conserved(u, cell);
}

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

// The same for a cell that has failed in any way. Its concentrations become those of the stage's input.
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
