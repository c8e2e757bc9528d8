// Cooling from a Grackle table (Smith et al. 2017), with the terms that Grackle adds to it. See docs/cooling.md.
// Logarithms are interpolated linearly in ln n_H and ln T.
#pragma once

#include "core/repro/portable_math.hpp"
#include "core/settings.hpp"

namespace bettong::physics {

// Grackle's values, which its tables assume.
namespace grackle {
constexpr double solar_metals = 0.01295;       // share of the mass
constexpr double hydrogen_share = 0.715768;    // of the mass that is not metals
constexpr double metal_weight = 16;            // m_H per particle
constexpr double cmb_kelvin = 2.73;            // at redshift 0
constexpr double compton = 5.65e-36;           // erg/s/K per electron, at redshift 0
constexpr double hottest_photoelectric = 2e4;  // K
// It converts the table's rates with a hydrogen mass of 1.67e-24 g, and densities with the proton's.
constexpr double table_scale = (constants::m_p / 1.67e-24) * (constants::m_p / 1.67e-24);
}  // namespace grackle

// A CoolingTable whose values may lie on a device.
struct CoolingTableView {
  int densities = 0;
  int temperatures = 0;
  int layers = 0;
  const double* values = nullptr;
  double redshift = 0;
};

// The table at one density and metallicity (solar units). Energies are internal, per volume.
class TabulatedGas {
 public:
  struct Place {
    int column;
    double weight;
  };
  struct State {
    double kelvin, log_kelvin;
    double weight;  // the mean molecular weight without metals
  };

  BETTONG_FUNCTION TabulatedGas(double density, double gamma, double metallicity, const CoolingTableView& table)
      : table_(table), energy_per_kelvin_(density * (constants::k_B / ((gamma - 1) * constants::m_H))) {
    // The cap leaves some hydrogen in pure ejecta.
    const double metals = minimum(metallicity * grackle::solar_metals, 0.5);
    nucleons_ = density * (1 / constants::m_p);
    primordial_share_ = 1 - metals;
    // 1 / mu = (1 - Z) / mu_0 + Z / 16. Ionised gas's mu_0 in the small term keeps the inverse in closed form.
    metal_factor_ = 1 / (primordial_share_ + metals * (0.62 / grackle::metal_weight));
    log_metal_factor_ = repro::log(metal_factor_);
    const double* axis = table.values;
    const double log_n = repro::log(n_H());
    row_ = interval_of(log_n, table.densities, [&](int n) { return axis[n]; });
    row_width_ = axis[row_ + 1] - axis[row_];
    const double weight = (log_n - axis[row_]) / row_width_;
    row_weight_ = minimum(maximum(weight, 0), 1);
    rows_beyond_ = weight - row_weight_;
  }

  BETTONG_INLINE double n_H() const { return grackle::hydrogen_share * primordial_share_ * nucleons_; }
  BETTONG_INLINE bool has_heating() const { return table_.layers > cooling_layer::metal_heating; }

  // Per cm^3: all particles, less the nuclei.
  BETTONG_INLINE double electrons(const State& state) const {
    const double particles = primordial_share_ * (constants::m_p / constants::m_H) / state.weight;
    return nucleons_ * maximum(particles - (3 * grackle::hydrogen_share + 1) / 4, 0);
  }

  // ln(T / mu) is linear in ln T between columns, so the temperature needs no iteration.
  BETTONG_FUNCTION State state(double energy) const {
    const double at_unit_weight = energy / energy_per_kelvin_;
    const double wanted = repro::log(at_unit_weight);
    const double log_mu = log_weight(place_on(
        wanted, [&](int column) { return log_kelvin(column) - at_density(cooling_layer::molecular_weight, column); }));
    const double mu = repro::exp(log_mu);
    return {metal_factor_ * mu * at_unit_weight, log_metal_factor_ + log_mu + wanted, mu};
  }

  BETTONG_FUNCTION double temperature(double energy) const { return state(energy).kelvin; }

  BETTONG_FUNCTION double energy_at(double kelvin) const {
    const double without_metals = kelvin / metal_factor_;
    return energy_per_kelvin_ * without_metals / repro::exp(log_weight(place_of(repro::log(without_metals))));
  }

  // The margin is for gas that rests on the table's edge.
  BETTONG_FUNCTION bool is_outside(double energy) const {
    const double log_T = state(energy).log_kelvin;
    return rows_beyond_ != 0 || log_T < log_kelvin(0) - 1e-6 || log_T > log_kelvin(table_.temperatures - 1) + 1e-6;
  }

  BETTONG_FUNCTION Place place_of(double log_T) const {
    return place_on(log_T, [&](int column) { return log_kelvin(column); });
  }

  // erg cm^3/s. Below the lowest temperature a rate may fall, but not rise.
  BETTONG_FUNCTION double rate(int layer, const Place& place) const {
    const double below = log_rate(layer, place.column);
    const double change = place.weight * (log_rate(layer, place.column + 1) - below);
    return repro::exp(below + (place.weight < 0 ? minimum(change, 0) : change));
  }

 private:
  BETTONG_INLINE double log_kelvin(int column) const { return table_.values[table_.densities + column]; }

  BETTONG_INLINE const double* entry(int layer, int column) const {
    return table_.values + table_.densities + table_.temperatures +
           (layer * table_.densities + row_) * table_.temperatures + column;
  }

  BETTONG_INLINE double at_density(int layer, int column) const {
    const double* value = entry(layer, column);
    return value[0] + row_weight_ * (value[table_.temperatures] - value[0]);
  }

  // Beyond the table's densities the last slope continues, but a rate grows no faster than 1 / n_H below them, as
  // for a photon on an atom, and not at all above them. Noise at the edge would otherwise grow without bound.
  BETTONG_INLINE double log_rate(int layer, int column) const {
    if (rows_beyond_ == 0) return at_density(layer, column);
    const double* value = entry(layer, column);
    const double rise = value[table_.temperatures] - value[0];
    return at_density(layer, column) +
           rows_beyond_ * (rows_beyond_ < 0 ? maximum(rise, -row_width_) : minimum(rise, 0));
  }

  BETTONG_INLINE double log_weight(const Place& place) const {
    const double below = at_density(cooling_layer::molecular_weight, place.column);
    return below + minimum(maximum(place.weight, 0), 1) *
                       (at_density(cooling_layer::molecular_weight, place.column + 1) - below);
  }

  template <class Rising>
  BETTONG_INLINE Place place_on(double wanted, Rising axis) const {
    const int column = interval_of(wanted, table_.temperatures, axis);
    const double below = axis(column);
    return {column, (wanted - below) / (axis(column + 1) - below)};
  }

  CoolingTableView table_;
  double energy_per_kelvin_;  // at mu = 1
  double nucleons_ = 0;       // per cm^3
  double primordial_share_ = 1;
  double metal_factor_ = 1;  // on mu
  double log_metal_factor_ = 0;
  int row_ = 0;
  double row_width_ = 0;
  double row_weight_ = 0;
  double rows_beyond_ = 0;  // negative below the table
};

// The net heating of gas of one density, as a function of its internal energy per volume.
class TabulatedHeating {
 public:
  BETTONG_FUNCTION TabulatedHeating(double density, double gamma, const CoolingSettings& settings,
                                    const CoolingTableView& table)
      : TabulatedHeating(density, gamma, settings, table, settings.metallicity) {}

  BETTONG_FUNCTION TabulatedHeating(double density, double gamma, const CoolingSettings& settings,
                                    const CoolingTableView& table, double metallicity)
      : gas_(density, gamma, metallicity, table),
        metallicity_(metallicity),
        photoelectric_(settings.heating * metallicity),  // dust follows the metals
        cmb_kelvin_(grackle::cmb_kelvin * (1 + table.redshift)),
        compton_(grackle::compton * square(square(1 + table.redshift))),
        metals_at_cmb_(gas_.rate(cooling_layer::metal_cooling, gas_.place_of(repro::log(cmb_kelvin_)))) {}

  BETTONG_INLINE const TabulatedGas& gas() const { return gas_; }
  BETTONG_FUNCTION double temperature(double energy) const { return gas_.temperature(energy); }

  BETTONG_FUNCTION double operator()(double energy) const {
    const TabulatedGas::State state = gas_.state(energy);
    const TabulatedGas::Place place = gas_.place_of(state.log_kelvin);
    double primordial = -gas_.rate(cooling_layer::primordial_cooling, place);
    double metals = -gas_.rate(cooling_layer::metal_cooling, place);
    if (state.kelvin < 100 * cmb_kelvin_) metals += metals_at_cmb_;
    if (gas_.has_heating()) {
      primordial += gas_.rate(cooling_layer::primordial_heating, place);
      metals += gas_.rate(cooling_layer::metal_heating, place);
    }
    const double photoelectric = state.kelvin > grackle::hottest_photoelectric ? 0 : photoelectric_;
    const double n_H = gas_.n_H();
    return n_H * (photoelectric + grackle::table_scale * n_H * (primordial + metallicity_ * metals)) +
           compton_ * gas_.electrons(state) * (cmb_kelvin_ - state.kelvin);
  }

 private:
  TabulatedGas gas_;
  double metallicity_;
  double photoelectric_;  // erg/s per H nucleus
  double cmb_kelvin_;
  double compton_;
  double metals_at_cmb_;
};

}  // namespace bettong::physics
