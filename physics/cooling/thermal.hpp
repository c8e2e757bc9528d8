// Temperature and cooling of a cell, under whichever model the case chose.
#pragma once

#include "core/books.hpp"
#include "physics/cooling/integrator.hpp"
#include "physics/cooling/ism.hpp"
#include "physics/cooling/tabulated.hpp"
#include "physics/gas/gas.hpp"

namespace bettong::physics {

class Thermal {
 public:
  // `table_values` is a copy of the table's values where this object will be used. Construct on the host.
  Thermal(const Settings& settings, const double* table_values)
      : gas_(settings.gas),
        cooling_(settings.cooling),
        table_{settings.cooling_table.densities, settings.cooling_table.temperatures, settings.cooling_table.layers,
               settings.cooling_table.values.data()} {
    // The molecular weight of cold gas hardly depends on its density.
    floor_per_mass_ = energy_at(constants::mass_per_H, cooling_.temperature_floor) / constants::mass_per_H;
    table_.values = table_values;
  }
  explicit Thermal(const Settings& settings) : Thermal(settings, settings.cooling_table.values.data()) {}

  BETTONG_INLINE bool is_tabulated() const { return cooling_.model == CoolingModel::grackle; }

  // K. For isothermal gas `energy` is not used.
  BETTONG_FUNCTION double temperature(double density, double energy) const {
    return is_tabulated() ? tabulated(density).temperature(energy) : untabulated_temperature(density, energy);
  }

  template <class Real>
  BETTONG_INLINE Real untabulated_temperature(const Real& density, const Real& energy) const {
    const Real s = density * (constants::k_B / constants::m_H) / pressure(density, energy, gas_);
    return (gas_.mean_molecular_weight > 0 ? Real(gas_.mean_molecular_weight) : ism_molecular_weight(s)) / s;
  }

  // erg/cm^3/s.
  BETTONG_FUNCTION double net_heating(double density, double energy) const {
    return is_tabulated() ? tabulated(density)(energy) : ism(density)(energy);
  }

  // The internal energy after dt under the built-in model.
  template <class Real>
  BETTONG_INLINE Real cooled_ism(const Real& density, const Real& energy, double dt) const {
    return integrate_cooling(ism(density), energy, floor_per_mass_ * density, dt, cooling_.tolerance);
  }

  // The same in two parts, so that cells which need many steps can share a pack.
  template <class Real>
  BETTONG_INLINE CoolingStart<Real> start_ism(const Real& density, const Real& energy, double dt) const {
    return start_cooling(ism(density), energy, floor_per_mass_ * density, dt, cooling_.tolerance);
  }
  template <class Real>
  BETTONG_INLINE Real finish_ism(const Real& density, const CoolingStart<Real>& start, double dt) const {
    return finish_cooling(ism(density), start, floor_per_mass_ * density, dt, cooling_.tolerance);
  }

  BETTONG_FUNCTION double cooled(double density, double energy, double dt) const {
    if (!is_tabulated()) return cooled_ism(density, energy, dt);
    return integrate_cooling(tabulated(density), energy, floor_per_mass_ * density, dt, cooling_.tolerance);
  }

  template <class Tally>
  BETTONG_FUNCTION void cool(CellValues cell, double volume, double dt, Tally& books) const {
    const double heat = cooled(cell[field::density], cell[field::internal_energy], dt);
    const double gain = heat - cell[field::internal_energy];
    cell[field::internal_energy] = heat;
    cell[field::energy] += gain;
    books.add(slot_of(Entry::cooling, column::energy), gain * volume);
  }

  // The internal energy per volume at a temperature.
  double energy_at(double density, double kelvin) const {
    const double at_unit_weight = density * constants::k_B * kelvin / ((gas_.gamma - 1) * constants::m_H);
    if (gas_.mean_molecular_weight > 0) return at_unit_weight / gas_.mean_molecular_weight;
    return bisect(0.01 * at_unit_weight, 100 * at_unit_weight,
                  [&](double energy) { return temperature(density, energy) >= kelvin; });
  }

  // The lowest energy at which cooling balances heating, or the floor, or zero if heating always wins.
  double equilibrium_energy(double density) const {
    const auto cools = [&](double energy) { return net_heating(density, energy) <= 0; };
    double energy = floor_per_mass_ * density;
    if (cools(energy)) return energy;
    for (; temperature(density, energy) < 1e9; energy *= 1.05)
      if (cools(1.05 * energy)) return bisect(energy, 1.05 * energy, cools);
    return 0;
  }

 private:
  template <class Real>
  BETTONG_INLINE IsmHeating<Real> ism(const Real& density) const {
    return {density, gas_.gamma, cooling_.heating};
  }

  BETTONG_INLINE TabulatedHeating tabulated(double density) const { return {density, gas_.gamma, cooling_, table_}; }

  template <class IsAbove>
  static double bisect(double low, double high, IsAbove is_above) {
    for (int n = 0; n < 70; ++n) (is_above(0.5 * (low + high)) ? high : low) = 0.5 * (low + high);
    return high;
  }

  GasSettings gas_;
  CoolingSettings cooling_;
  CoolingTableView table_;
  double floor_per_mass_ = 0;  // erg/g
};

}  // namespace bettong::physics
