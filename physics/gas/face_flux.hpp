// The fluxes through one face, from the three cells on each side of it.
//
// A list of fluxes holds the face velocity first, then one flux per field: see flux_slot.
#pragma once

#include "physics/gas/face_states.hpp"
#include "physics/gas/fallback.hpp"
#include "physics/gas/riemann.hpp"
#include "physics/gas/scalars.hpp"

namespace bettong::physics {

namespace flux_slot {
constexpr int velocity = 0;
constexpr int first_field = 1;
constexpr int mass = first_field + field::density;
constexpr int first_scalar = first_field + field::first_scalar;
}  // namespace flux_slot

BETTONG_INLINE int flux_count(const GasSettings& gas) { return flux_slot::first_field + gas.fields(); }

// Calls store(slot, value) for all but the scalars.
template <class Real, class Store>
BETTONG_INLINE void unpack_flux(const Flux<Real>& flux, int axis, Store store) {
  constexpr int momentum = flux_slot::first_field + field::momentum;
  store(flux_slot::velocity, flux.velocity);
  store(flux_slot::mass, flux.mass);
  store(momentum + axis, flux.normal);
  store(momentum + (axis + 1) % 3, flux.first);
  store(momentum + (axis + 2) % 3, flux.second);
  store(flux_slot::first_field + field::energy, flux.energy);
  store(flux_slot::first_field + field::internal_energy, flux.internal_energy);
}

// What the mass adds to the flux of energy, from energy_error_per_mass of the face's two cells.
template <class Real>
BETTONG_INLINE Real carried_error(const Real& mass_flux, const Real& below, const Real& above) {
  return mass_flux * select(mass_flux >= 0, below, above);
}

// What a face needs to know besides the gas around it.
struct FaceSetting {
  double mark_below = mark::ordinary, mark_above = mark::ordinary;
  double face_trouble = trouble::none;  // see physics/gas/fallback.hpp
  FaceStep step{};
  bool is_for_stage = true;  // false leaves the flux of energy as the Riemann solver gives it

  BETTONG_INLINE static FaceSetting of_short_step(bool first_order, double mark_below, double mark_above) {
    return {mark_below, mark_above, first_order ? trouble::of_gas : trouble::none, {}, false};
  }

  BETTONG_INLINE bool is_shocked() const { return is_near_shock(maximum(mark_below, mark_above)); }
};

// The gas on both sides of a face that lies between the third and the fourth of six cells along an axis. `cell(n)`
// gives the values of each.
template <class Line>
class FaceSides {
 public:
  // The last two arguments are the magnetic energies of the face's two cells.
  BETTONG_INLINE FaceSides(Line cell, int axis, const GasSettings& gas, const FaceSetting& setting,
                           double magnetic_below = 0, double magnetic_above = 0)
      : cell_(cell), gas_(gas), setting_(setting) {
    double p[cells];
    for (int n = 0; n < cells; ++n) {
      volume_[n] = 1 / cell(n)[field::density];
      p[n] = pressure(cell(n)[field::density], cell(n)[field::internal_energy], gas);
    }
    for (int side = 0; side < 2; ++side) {
      const Real3 velocity = volume_[2 + side] * cell(2 + side).vector(field::momentum);
      courant_[side] = flow_courant(velocity, setting.step);
      damping_[side] = wave_damping(velocity, volume_[2 + side], p[2 + side],
                                    side == 0 ? magnetic_below : magnetic_above, gas, setting.step);
    }
    const auto velocity = [&](int turn) {
      return [this, which = field::momentum + (axis + turn) % 3](int n) { return per_mass(which, n); };
    };
    reconstruct([&](int n) { return cell(n)[field::density]; }, Quantity::positive, left.density, right.density);
    reconstruct(velocity(0), Quantity::any_sign, left.normal, right.normal);
    reconstruct(velocity(1), Quantity::any_sign, left.first, right.first);
    reconstruct(velocity(2), Quantity::any_sign, left.second, right.second);
    if (!gas.has_one_sound_speed())
      reconstruct([&](int n) { return p[n]; }, Quantity::positive, left.pressure, right.pressure);
    finish_pressures<double>(left, right, {cell(2)[field::density], p[2]}, {cell(3)[field::density], p[3]}, gas);
  }

  // value(n) is of one of the six cells.
  template <class Value>
  BETTONG_INLINE void reconstruct(Value value, Quantity quantity, double& on_left, double& on_right) const {
    const bool is_first_order = quantity == Quantity::concentration ? has_first_order_scalars(setting_.face_trouble)
                                                                    : has_first_order_gas(setting_.face_trouble);
    const auto of_side = [&](int side) BETTONG_INLINE_LAMBDA {
      return CellProfile<double>(side == 0 ? setting_.mark_below : setting_.mark_above, courant_[side], damping_[side])
          .template at_faces<false>([&](int step) BETTONG_INLINE_LAMBDA { return value(2 + side + step); }, quantity,
                                    gas_.reconstruction);
    };
    on_left = is_first_order ? value(2) : of_side(0).upper;
    on_right = is_first_order ? value(3) : of_side(1).lower;
  }

  BETTONG_INLINE bool changes_energy_flux() const { return setting_.is_for_stage && !gas_.is_isothermal(); }

  BETTONG_INLINE double carried_error(double mass_flux) const {
    const auto error = [&](int n) {
      return energy_error_per_mass<double>([&](int which) { return cell_(n)[which]; },
                                           volume_[n] * cell_(n).vector(field::momentum), volume_[n]);
    };
    return physics::carried_error(mass_flux, error(2), error(3));
  }

  // A function of the scalar. `speed` is that of the fastest wave.
  BETTONG_INLINE auto scalar_fluxes(double mass_flux, double speed, double dt_over_dx) const {
    const ScalarOutflow<double> outflow(mass_flux, left, right, cell_(2)[field::density], cell_(3)[field::density],
                                        speed, dt_over_dx);
    const auto upwind = [this, outflow](int scalar) {
      const auto value = [&](int n) { return per_mass(field::first_scalar + scalar, n); };
      double l = 0, r = 0;
      reconstruct(value, Quantity::concentration, l, r);
      return UpwindScalar<double>{outflow.upwind(l, r), outflow.upwind(value(2), value(3)),
                                  outflow.upwind(value(1), value(4))};
    };
    return ScalarFluxes<double, decltype(upwind)>(outflow, upwind, gas_.mass_fractions);
  }

  FaceState<double> left{}, right{};

 private:
  static constexpr int cells = 2 * hydro_reach;

  BETTONG_INLINE double per_mass(int which, int n) const { return cell_(n)[which] * volume_[n]; }

  Line cell_;
  const GasSettings& gas_;
  FaceSetting setting_;
  double volume_[cells] = {};
  double courant_[2] = {}, damping_[2] = {};
};

// Of gas without a field. See FaceSides for the line.
template <class Line>
class Face {
 public:
  BETTONG_INLINE Face(Line cell, int axis, const GasSettings& gas, const FaceSetting& setting)
      : sides_(cell, axis, gas, setting) {
    const FaceState<double>&l = sides_.left, &r = sides_.right;
    sound_ = face_sound_speed(l.density, l.pressure, r.density, r.pressure, gas);
    if (setting.is_shocked())
      flux_ = hll(l, r, sound_, gas);
    else
      flux_ = gas.is_isothermal() ? hllc_isothermal(l, r, sound_, gas.is_barotropic())
                                  : hllc_ideal(l, r, sound_, 1 / (gas.gamma - 1));
    if (sides_.changes_energy_flux()) flux_.energy += sides_.carried_error(flux_.mass);
  }

  // In the limit of a short step.
  BETTONG_INLINE Face(Line cell, int axis, bool first_order, const GasSettings& gas, double mark_below = mark::ordinary,
                      double mark_above = mark::ordinary)
      : Face(cell, axis, gas, FaceSetting::of_short_step(first_order, mark_below, mark_above)) {}

  BETTONG_INLINE const Flux<double>& flux() const { return flux_; }

  // A function of the scalar, which lasts as long as the face.
  BETTONG_INLINE auto scalar_fluxes(double dt_over_dx) const {
    return sides_.scalar_fluxes(flux_.mass, sound_, dt_over_dx);
  }
  BETTONG_INLINE double flux_of_scalar(int scalar, double dt_over_dx = 0) const {
    return scalar_fluxes(dt_over_dx)(scalar);
  }

  // Calls store(slot, value) for the whole list.
  template <class Store>
  BETTONG_INLINE void store_fluxes(int axis, int scalars, double dt_over_dx, Store store) const {
    unpack_flux(flux_, axis, store);
    if (scalars == 0) return;
    const auto of_scalar = scalar_fluxes(dt_over_dx);
    for (int n = 0; n < scalars; ++n) store(flux_slot::first_scalar + n, of_scalar(n));
  }

 private:
  FaceSides<Line> sides_;
  double sound_ = 0;
  Flux<double> flux_{};
};

}  // namespace bettong::physics
