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

// The index is a whole number. A SIMD pack overloads this.
BETTONG_INLINE double look_up(const double* table, double index) { return table[static_cast<int>(index)]; }

// The table at one density and metallicity (solar units). Energies are internal, per volume.
template <class Real>
class TabulatedGasOf {
 public:
  struct Place {
    Real column, weight;
  };
  struct State {
    Real kelvin, log_kelvin;
    Real weight;  // the mean molecular weight without metals
  };

  BETTONG_FUNCTION TabulatedGasOf(const Real& density, double gamma, const Real& metallicity,
                                  const CoolingTableView& table)
      : table_(table),
        energy_per_kelvin_(density * (constants::k_B / ((gamma - 1) * constants::m_H))),
        nucleons_(density * (1 / constants::m_p)) {
    // The cap leaves some hydrogen in pure ejecta.
    const Real metals = minimum(metallicity * grackle::solar_metals, 0.5);
    primordial_share_ = 1 - metals;
    // 1 / mu = (1 - Z) / mu_0 + Z / 16. Ionised gas's mu_0 in the small term keeps the inverse in closed form.
    metal_factor_ = 1 / (primordial_share_ + metals * (0.62 / grackle::metal_weight));
    log_metal_factor_ = repro::log(metal_factor_);
    const auto log_n = [&](const Real& row) BETTONG_INLINE_LAMBDA { return look_up(table.values, row); };
    const Place row = place_on(repro::log(n_H()), table.values, table.densities, log_n);
    row_start_ = row.column * table.temperatures;
    row_width_ = log_n(row.column + 1) - log_n(row.column);
    row_weight_ = minimum(maximum(row.weight, 0), 1);
    rows_beyond_ = row.weight - row_weight_;
  }

  BETTONG_INLINE Real n_H() const { return grackle::hydrogen_share * primordial_share_ * nucleons_; }
  BETTONG_INLINE bool has_heating() const { return table_.layers > cooling_layer::metal_heating; }

  // Per cm^3: all particles, less the nuclei.
  BETTONG_INLINE Real electrons(const State& state) const {
    const Real particles = primordial_share_ * (constants::m_p / constants::m_H) / state.weight;
    return nucleons_ * maximum(particles - (3 * grackle::hydrogen_share + 1) / 4, 0);
  }

  // ln(T / mu) is linear in ln T between columns, so the temperature needs no iteration.
  BETTONG_FUNCTION State state(const Real& energy) const {
    const Real at_unit_weight = energy / energy_per_kelvin_;
    const Real wanted = repro::log(at_unit_weight);
    const Real log_mu =
        log_weight(place_on(wanted, log_kelvins(), table_.temperatures, [&](const Real& column) BETTONG_INLINE_LAMBDA {
          return look_up(log_kelvins(), column) - at_density(cooling_layer::molecular_weight, column);
        }));
    const Real mu = repro::exp(log_mu);
    return {metal_factor_ * mu * at_unit_weight, log_metal_factor_ + log_mu + wanted, mu};
  }

  BETTONG_FUNCTION Real temperature(const Real& energy) const { return state(energy).kelvin; }

  BETTONG_FUNCTION Real energy_at(double kelvin) const {
    const Real without_metals = kelvin / metal_factor_;
    return energy_per_kelvin_ * without_metals / repro::exp(log_weight(place_of(repro::log(without_metals))));
  }

  // The margin is for gas that rests on the table's edge.
  BETTONG_FUNCTION auto is_outside(const Real& energy) const {
    const Real log_T = state(energy).log_kelvin;
    return is_beyond_rows() || log_T < log_kelvins()[0] - 1e-6 || log_T > log_kelvins()[table_.temperatures - 1] + 1e-6;
  }

  BETTONG_FUNCTION Place place_of(const Real& log_T) const {
    return place_on(log_T, log_kelvins(), table_.temperatures,
                    [&](const Real& column) BETTONG_INLINE_LAMBDA { return look_up(log_kelvins(), column); });
  }

  // erg cm^3/s. Below the lowest temperature a rate may fall, but not rise.
  BETTONG_FUNCTION Real rate(int layer, const Place& place) const {
    const Real below = log_rate(layer, place.column);
    const Real change = place.weight * (log_rate(layer, place.column + 1) - below);
    return repro::exp(below + select(place.weight < 0, minimum(change, 0), change));
  }

 private:
  BETTONG_INLINE const double* log_kelvins() const { return table_.values + table_.densities; }
  BETTONG_INLINE auto is_beyond_rows() const { return !(magnitude(rows_beyond_) <= 0); }

  // Of the row below the density, or the one above it.
  BETTONG_INLINE Real entry(int layer, const Real& column, int side) const {
    return look_up(log_kelvins() + (1 + layer * table_.densities + side) * table_.temperatures, row_start_ + column);
  }

  BETTONG_INLINE Real at_density(int layer, const Real& column) const {
    const Real below = entry(layer, column, 0);
    return below + row_weight_ * (entry(layer, column, 1) - below);
  }

  // Beyond the table's densities the last slope continues, but a rate grows no faster than 1 / n_H below them, as
  // for a photon on an atom, and not at all above them. Noise at the edge would otherwise grow without bound.
  BETTONG_INLINE Real log_rate(int layer, const Real& column) const {
    const Real inside = at_density(layer, column);
    if (!any(is_beyond_rows())) return inside;
    const Real rise = entry(layer, column, 1) - entry(layer, column, 0);
    return inside + rows_beyond_ * select(rows_beyond_ < 0, maximum(rise, -row_width_), minimum(rise, 0));
  }

  BETTONG_INLINE Real log_weight(const Place& place) const {
    const Real below = at_density(cooling_layer::molecular_weight, place.column);
    return below + minimum(maximum(place.weight, 0), 1) *
                       (at_density(cooling_layer::molecular_weight, place.column + 1) - below);
  }

  // The interval of a rising function of `count` columns. Axes are mostly even, so the search starts as if the function
  // were the even axis with the ends of `like`, and goes on by secants.
  template <class Rising>
  BETTONG_INLINE static Place place_on(const Real& wanted, const double* like, int count, Rising axis) {
    Real low(0), high(count - 2);
    const auto column_near = [&](const Real& guess) BETTONG_INLINE_LAMBDA {
      return maximum(minimum(repro::nearest_whole(guess - 0.5), high), low);
    };
    for (Real column = column_near((wanted - like[0]) * ((count - 1) / (like[count - 1] - like[0])));;) {
      const Real below = axis(column), above = axis(column + 1), weight = (wanted - below) / (above - below);
      const auto down = wanted < below && column > low, up = wanted >= above && column < high;
      if (!any(down || up)) return {column, weight};
      high = select(down, column - 1, high);
      low = select(up, column + 1, low);
      column = select(down || up, column_near(column + weight), column);
    }
  }

  CoolingTableView table_;
  Real energy_per_kelvin_;  // at mu = 1
  Real nucleons_;           // per cm^3
  Real primordial_share_ = 1;
  Real metal_factor_ = 1;  // on mu
  Real log_metal_factor_ = 0;
  Real row_start_ = 0;  // within a layer
  Real row_width_ = 0;
  Real row_weight_ = 0;
  Real rows_beyond_ = 0;  // negative below the table
};

// The net heating of gas of one density, as a function of its internal energy per volume.
template <class Real>
class TabulatedHeatingOf {
 public:
  BETTONG_FUNCTION TabulatedHeatingOf(const Real& density, double gamma, const CoolingSettings& settings,
                                      const CoolingTableView& table)
      : TabulatedHeatingOf(density, gamma, settings, table, settings.metallicity) {}

  BETTONG_FUNCTION TabulatedHeatingOf(const Real& density, double gamma, const CoolingSettings& settings,
                                      const CoolingTableView& table, const Real& metallicity)
      : gas_(density, gamma, metallicity, table),
        metallicity_(metallicity),
        photoelectric_(settings.heating * metallicity),  // dust follows the metals
        cmb_kelvin_(grackle::cmb_kelvin * (1 + table.redshift)),
        compton_(grackle::compton * square(square(1 + table.redshift))),
        metals_at_cmb_(gas_.rate(cooling_layer::metal_cooling, gas_.place_of(repro::log(cmb_kelvin_)))) {}

  BETTONG_INLINE const TabulatedGasOf<Real>& gas() const { return gas_; }
  BETTONG_FUNCTION Real temperature(const Real& energy) const { return gas_.temperature(energy); }

  BETTONG_FUNCTION Real operator()(const Real& energy) const {
    const auto state = gas_.state(energy);
    const auto place = gas_.place_of(state.log_kelvin);
    Real primordial = -gas_.rate(cooling_layer::primordial_cooling, place);
    Real metals = -gas_.rate(cooling_layer::metal_cooling, place);
    metals = select(state.kelvin < 100 * cmb_kelvin_, metals + metals_at_cmb_, metals);
    if (gas_.has_heating()) {
      primordial = primordial + gas_.rate(cooling_layer::primordial_heating, place);
      metals = metals + gas_.rate(cooling_layer::metal_heating, place);
    }
    const Real photoelectric = select(state.kelvin > grackle::hottest_photoelectric, Real(0), photoelectric_);
    const Real n_H = gas_.n_H();
    return n_H * (photoelectric + grackle::table_scale * n_H * (primordial + metallicity_ * metals)) +
           compton_ * gas_.electrons(state) * (cmb_kelvin_ - state.kelvin);
  }

 private:
  TabulatedGasOf<Real> gas_;
  Real metallicity_;
  Real photoelectric_;  // erg/s per H nucleus
  double cmb_kelvin_;
  double compton_;
  Real metals_at_cmb_;
};

using TabulatedGas = TabulatedGasOf<double>;
using TabulatedHeating = TabulatedHeatingOf<double>;

}  // namespace bettong::physics
