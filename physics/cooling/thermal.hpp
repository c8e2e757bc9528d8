// Temperature and cooling of a cell, under whichever model the case chose.
#pragma once

#include "core/books.hpp"
#include "physics/cooling/integrator.hpp"
#include "physics/cooling/ism.hpp"
#include "physics/cooling/tabulated.hpp"
#include "physics/gas/gas.hpp"

namespace bettong::physics {

// Gas is set this far inside a limit of temperature, so that round-off cannot show it outside.
constexpr double limit_margin = 1e-13;

// erg/g, of fully ionised gas. Its helium is neutral.
inline double ionised_heat(const Settings& settings) {
  return 1.5 * constants::k_B * settings.radiation.ionised_temperature / (constants::m_H * (settings.gas.gamma - 1));
}

class Thermal {
 public:
  // `table_values` is a copy of the table's values where this object will be used. Construct on the host.
  Thermal(const Settings& settings, const double* table_values)
      : gas_(settings.gas),
        cooling_(settings.cooling),
        table_{settings.cooling_table.densities, settings.cooling_table.temperatures, settings.cooling_table.layers,
               table_values, settings.cooling_table.redshift},
        ionised_heat_(ionised_heat(settings)) {
    cooling_.temperature_floor = (1 + limit_margin) * maximum(cooling_.temperature_floor, gas_.temperature_floor);
    if (!is_tabulated())
      floor_per_mass_ = energy_at(constants::mass_per_H, cooling_.temperature_floor) / constants::mass_per_H;
  }
  explicit Thermal(const Settings& settings) : Thermal(settings, settings.cooling_table.values.data()) {}

  BETTONG_INLINE bool is_tabulated() const { return cooling_.model == CoolingModel::grackle; }

  // K. For isothermal gas `energy` is not used.
  BETTONG_FUNCTION double temperature(double density, double energy) const {
    return is_tabulated() ? tabulated_gas(density, cooling_.metallicity).temperature(energy)
                          : untabulated_temperature(density, energy);
  }

  // The same with the cell's own metals.
  BETTONG_FUNCTION double temperature(ConstCellValues cell) const {
    const double density = cell[field::density], energy = cell[field::internal_energy];
    return is_tabulated() ? tabulated_gas(density, metallicity(cell)).temperature(energy)
                          : untabulated_temperature(density, energy);
  }

  // For output. The models know only ionisation by collisions, and take photoionised gas for too hot.
  double shown_temperature(ConstCellValues cell) const {
    if (!gas_.has_ionised) return temperature(cell);
    const double particles = (1.1 * cell[field::density] + cell[gas_.ionised()]) / constants::mass_per_H;
    return minimum(temperature(cell), (gas_.gamma - 1) * cell[field::internal_energy] / (particles * constants::k_B));
  }

  // The inverse of temperature(), for the tabulated model only.
  BETTONG_FUNCTION double energy_at(ConstCellValues cell, double kelvin) const {
    return tabulated_gas(cell[field::density], metallicity(cell)).energy_at(kelvin);
  }

  template <class Real>
  BETTONG_INLINE Real untabulated_temperature(const Real& density, const Real& energy) const {
    const Real s = density * (constants::k_B / constants::m_H) / pressure(density, energy, gas_);
    return (gas_.mean_molecular_weight > 0 ? Real(gas_.mean_molecular_weight) : ism_molecular_weight(s)) / s;
  }

  // erg/cm^3/s.
  BETTONG_FUNCTION double net_heating(double density, double energy) const {
    return is_tabulated() ? tabulated(density, cooling_.metallicity)(energy) : ism(density)(energy);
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
    return is_tabulated() ? cooled_tabulated(tabulated(density, cooling_.metallicity), energy, dt)
                          : cooled_ism(density, energy, dt);
  }

  template <class Tally>
  BETTONG_FUNCTION void cool(CellValues cell, double volume, double dt, Tally& books) const {
    const double before = cell[field::internal_energy];
    double heat = 0;
    if (is_tabulated()) {
      const TabulatedHeating rate = tabulated(cell[field::density], metallicity(cell));
      heat = integrate_cooling(rate, before, maximum(ionised_floor<double>(cell), floor_of(rate, 0.0)), dt,
                               cooling_.tolerance);
      if (rate.gas().is_outside(before) || rate.gas().is_outside(heat))
        books.add(slot_of(Gauge::cells_outside_table), 1);
    } else {
      const double density = cell[field::density];
      heat = integrate_cooling(ism(density), before, maximum(ionised_floor<double>(cell), floor_per_mass_ * density),
                               dt, cooling_.tolerance);
    }
    const double gain = heat - before;
    cell[field::internal_energy] = heat;
    cell[field::energy] += gain;
    books.add(slot_of(Entry::cooling, column::energy), gain * volume);
  }

  // The internal energy per volume at a temperature.
  double energy_at(double density, double kelvin) const {
    if (is_tabulated()) return tabulated_gas(density, cooling_.metallicity).energy_at(kelvin);
    const double at_unit_weight = density * constants::k_B * kelvin / ((gas_.gamma - 1) * constants::m_H);
    if (gas_.mean_molecular_weight > 0) return at_unit_weight / gas_.mean_molecular_weight;
    return bisect(0.01 * at_unit_weight, 100 * at_unit_weight,
                  [&](double energy) { return temperature(density, energy) >= kelvin; });
  }

  // The lowest energy at which cooling balances heating, or the floor, or zero if heating always wins.
  double equilibrium_energy(double density) const {
    const auto cools = [&](double energy) { return net_heating(density, energy) <= 0; };
    double energy = is_tabulated() ? energy_at(density, cooling_.temperature_floor) : floor_per_mass_ * density;
    if (cools(energy)) return energy;
    for (; temperature(density, energy) < 1e9; energy *= 1.05)
      if (cools(1.05 * energy)) return bisect(energy, 1.05 * energy, cools);
    return 0;
  }

  // The parts of cool(), for SIMD packs too.
  template <class Real>
  BETTONG_INLINE IsmHeating<Real> ism(const Real& density) const {
    return {density, gas_.gamma, cooling_.heating};
  }
  template <class Real>
  BETTONG_INLINE TabulatedGasOf<Real> tabulated_gas(const Real& density, const Real& metals) const {
    return {density, gas_.gamma, metals, table_};
  }
  template <class Real>
  BETTONG_INLINE TabulatedHeatingOf<Real> tabulated(const Real& density, const Real& metals) const {
    return {density, gas_.gamma, cooling_, table_, metals};
  }

  // The internal energy at which cooling stops.
  template <class Real>
  BETTONG_INLINE Real floor_of(const IsmHeating<Real>& /*rate*/, const Real& density) const {
    return floor_per_mass_ * density;
  }
  template <class Real>
  BETTONG_INLINE Real floor_of(const TabulatedHeatingOf<Real>& rate, const Real& /*density*/) const {
    return rate.gas().energy_at(cooling_.temperature_floor);
  }

  // Both models would overcool photoionised gas, so cooling also stops here.
  template <class Real, class Values>
  BETTONG_INLINE Real ionised_floor(const Values& cell) const {
    return gas_.has_ionised ? ionised_heat_ * cell[gas_.ionised()] : Real(0);
  }

  // In solar units. A scalar of metals, if there is one, replaces the fixed value.
  template <class Real>
  BETTONG_INLINE static Real metallicity_of(const Real& metals, const Real& density) {
    return maximum(metals / density, 0) / grackle::solar_metals;
  }
  BETTONG_INLINE double fixed_metallicity() const { return cooling_.metallicity; }
  BETTONG_INLINE int metal_scalar() const { return cooling_.metal_scalar; }
  BETTONG_INLINE double tolerance() const { return cooling_.tolerance; }

 private:
  BETTONG_INLINE double metallicity(ConstCellValues cell) const {
    if (metal_scalar() < 0) return fixed_metallicity();
    return metallicity_of(cell[field::first_scalar + metal_scalar()], cell[field::density]);
  }

  BETTONG_FUNCTION double cooled_tabulated(const TabulatedHeating& rate, double energy, double dt) const {
    return integrate_cooling(rate, energy, floor_of(rate, 0.0), dt, cooling_.tolerance);
  }

  template <class IsAbove>
  static double bisect(double low, double high, IsAbove is_above) {
    for (int n = 0; n < 70; ++n) (is_above(0.5 * (low + high)) ? high : low) = 0.5 * (low + high);
    return high;
  }

  GasSettings gas_;
  CoolingSettings cooling_;
  CoolingTableView table_;
  double ionised_heat_;
  double floor_per_mass_ = 0;  // erg/g, for the built-in model
};

}  // namespace bettong::physics
