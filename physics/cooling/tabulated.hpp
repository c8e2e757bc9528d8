// Cooling from a Grackle table (Smith et al. 2017): de/dt = n_H Gamma + n_H^2 (heating - cooling).
// Logarithms are interpolated linearly in ln n_H and ln T. Beyond the table the density is clamped, and so is a
// low temperature; rates at high temperatures continue the last slope.
#pragma once

#include "core/repro/portable_math.hpp"
#include "core/settings.hpp"

namespace bettong::physics {

// A CoolingTable whose values may lie on a device.
struct CoolingTableView {
  int densities = 0;
  int temperatures = 0;
  int layers = 0;
  const double* values = nullptr;
};

// The net heating of gas of one density, as a function of its internal energy per volume.
class TabulatedHeating {
 public:
  BETTONG_FUNCTION TabulatedHeating(double density, double gamma, const CoolingSettings& settings,
                                    const CoolingTableView& table)
      : table_(table),
        n_H_(density * (1 / constants::mass_per_H)),
        energy_per_kelvin_(density * (constants::k_B / ((gamma - 1) * constants::m_H))),
        heating_(settings.heating),
        metallicity_(settings.metallicity) {
    const double* axis = table.values;
    const double log_n = repro::log(n_H_);
    row_ = interval_of(log_n, table.densities, [&](int n) { return axis[n]; });
    row_weight_ = minimum(maximum((log_n - axis[row_]) / (axis[row_ + 1] - axis[row_]), 0), 1);
  }

  BETTONG_FUNCTION double temperature(double energy) const {
    Place place = locate(energy);
    place.weight = minimum(place.weight, 1);
    return lookup(cooling_layer::molecular_weight, place) * (energy / energy_per_kelvin_);
  }

  BETTONG_FUNCTION double operator()(double energy) const {
    const Place place = locate(energy);
    double net = -(lookup(cooling_layer::primordial_cooling, place) +
                   metallicity_ * lookup(cooling_layer::metal_cooling, place));
    if (table_.layers > cooling_layer::metal_heating)
      net +=
          lookup(cooling_layer::primordial_heating, place) + metallicity_ * lookup(cooling_layer::metal_heating, place);
    return n_H_ * (heating_ + n_H_ * net);
  }

 private:
  struct Place {
    int column;
    double weight;
  };

  BETTONG_INLINE double at_density(int layer, int column) const {
    const double* value = table_.values + table_.densities + table_.temperatures +
                          (layer * table_.densities + row_) * table_.temperatures + column;
    return value[0] + row_weight_ * (value[table_.temperatures] - value[0]);
  }

  // ln(T / mu) is linear in ln T between columns, so the temperature needs no iteration.
  BETTONG_FUNCTION Place locate(double energy) const {
    const auto log_T_over_mu = [&](int column) {
      return table_.values[table_.densities + column] - at_density(cooling_layer::molecular_weight, column);
    };
    const double wanted = repro::log(energy / energy_per_kelvin_);
    const int column = interval_of(wanted, table_.temperatures, log_T_over_mu);
    const double below = log_T_over_mu(column);
    return {column, maximum((wanted - below) / (log_T_over_mu(column + 1) - below), 0)};
  }

  BETTONG_FUNCTION double lookup(int layer, const Place& place) const {
    const double below = at_density(layer, place.column);
    return repro::exp(below + place.weight * (at_density(layer, place.column + 1) - below));
  }

  CoolingTableView table_;
  double n_H_;
  double energy_per_kelvin_;  // at mu = 1
  double heating_;
  double metallicity_;
  int row_ = 0;
  double row_weight_ = 0;
};

}  // namespace bettong::physics
