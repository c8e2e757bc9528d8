// The floors of density and temperature, and the ceiling of temperature. All that they change is booked.
#pragma once

#include "physics/cooling/thermal.hpp"

namespace bettong::physics {

// K, or zero for none.
inline double temperature_floor(const Settings& settings) {
  if (settings.gas.temperature_floor > 0 || settings.cooling.model == CoolingModel::none)
    return settings.gas.temperature_floor;
  return settings.cooling.temperature_floor;
}

class Limits {
 public:
  // Construct on the host. `thermal` is for where this object will be used.
  Limits(const Settings& settings, const Thermal& thermal)
      : geometry_(settings.mesh.geometry), gas_(settings.gas), thermal_(thermal), floor_(temperature_floor(settings)) {
    if (gas_.is_isothermal()) return;
    const Thermal on_host(settings);
    const double margin = thermal.is_tabulated() ? 4 : 1;  // wider than the range of molecular weights
    const auto heat_at = [&](double kelvin) {
      return on_host.energy_at(constants::mass_per_H, kelvin) / constants::mass_per_H;
    };
    if (floor_ > 0) least_heat_ = heat_at(floor_) * margin;
    if (gas_.temperature_ceiling < never) most_heat_ = heat_at(gas_.temperature_ceiling) / margin;
  }

  bool bounds_heat() const { return least_heat_ > 0 || most_heat_ < repro::infinity; }

  // A quick test. Where it is false, apply does nothing.
  template <class Real>
  BETTONG_INLINE auto may_apply(const Real& density, const Real& internal_energy) const {
    return density < gas_.density_floor || internal_energy < least_heat_ * density ||
           internal_energy > most_heat_ * density;
  }

  // A value that is not valid is left for the run to report.
  template <class Tally>
  BETTONG_FUNCTION void apply(CellValues cell, int level, const Int3& index, Tally& books) const {
    if (!may_apply(cell[field::density], cell[field::internal_energy]) ||
        !(signal_speed(load_conserved(cell), gas_) < never))
      return;
    if (cell[field::density] < gas_.density_floor) raise_density(cell, level, index, books);
    if (gas_.is_isothermal()) return;
    const auto set_heat = [&](double heat, Entry entry) {
      const double total = cell[field::energy] + (heat - cell[field::internal_energy]);
      const double gain = (total - cell[field::energy]) * geometry_.volume(level);
      book(books, entry, 0, {}, gain);
      cell[field::energy] = total;
      cell[field::internal_energy] = heat;
      return gain;
    };
    if (const double least = energy_at(cell, floor_, least_heat_); cell[field::internal_energy] < least)
      books.add(slot_of(Gauge::floor_heat), set_heat((1 + limit_margin) * least, Entry::floors));
    if (const double most = energy_at(cell, gas_.temperature_ceiling, most_heat_); cell[field::internal_energy] > most)
      set_heat((1 - limit_margin) * most, Entry::ceiling);
  }

 private:
  BETTONG_INLINE double energy_at(ConstCellValues cell, double kelvin, double heat_per_mass) const {
    const bool is_limit = kelvin > 0 && kelvin < never;
    return thermal_.is_tabulated() && is_limit ? thermal_.energy_at(cell, kelvin)
                                               : heat_per_mass * cell[field::density];
  }

  // The added gas is like the cell's own, so that the floor is the same in any frame. Only where gas falls away from a
  // closed face is it at rest along that axis, or gravity would speed the emptied cell up without end.
  template <class Tally>
  BETTONG_FUNCTION void raise_density(CellValues cell, int level, const Int3& index, Tally& books) const {
    const Conserved<double> old = load_conserved(cell);
    for (int n = 0; n < gas_.fields(); ++n) cell[n] = gas_.density_floor * (cell[n] / old.density);
    for (int axis = 0; axis < 3; ++axis) {
      const int behind = old.momentum[axis] > 0 ? -1 : 1;
      const Boundary face = geometry_.face(axis, behind);
      if ((reflects(face) || face == Boundary::diode) && !geometry_.box(level).contains(index + along(axis, behind)))
        cell[field::momentum + axis] = old.momentum[axis];
    }
    const Real3 momentum = cell.vector(field::momentum);
    if (!gas_.is_isothermal())
      cell[field::energy] =
          (kinetic_energy(gas_.density_floor, momentum) + cell[field::internal_energy]) + energy_error(old);
    const double volume = geometry_.volume(level);
    book(books, Entry::floors, volume * (gas_.density_floor - old.density), volume * (momentum - old.momentum),
         volume * (cell[field::energy] - old.energy));
  }

  Geometry geometry_;
  GasSettings gas_;
  Thermal thermal_;
  double floor_;                                         // K
  double least_heat_ = 0, most_heat_ = repro::infinity;  // erg/g; for a table, safely inside the limits
};

}  // namespace bettong::physics
