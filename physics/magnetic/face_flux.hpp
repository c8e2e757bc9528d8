// The fluxes and the electric field on one face of magnetised gas. See physics/gas/face_flux.hpp.
#pragma once

#include "physics/gas/face_flux.hpp"
#include "physics/magnetic/field.hpp"
#include "physics/magnetic/poynting.hpp"
#include "physics/magnetic/riemann.hpp"

namespace bettong::physics {

// A list of fluxes ends with the electric field along the two axes that follow the normal.
constexpr int electric_slots = 2;

// See FaceSides for the line. Faces in a shock or at first order take HLL.
template <class Line>
class MagnetisedFace {
 public:
  BETTONG_INLINE MagnetisedFace(Line cell, int axis, const GasSettings& gas, const FaceSetting& setting)
      : cell_(cell),
        gas_(gas),
        sides_(cell, axis, gas, setting, magnetic_energy(centred_field(cell(2), gas)),
               magnetic_energy(centred_field(cell(3), gas))),
        left_{sides_.left, 0, 0},
        right_{sides_.right, 0, 0},
        takes_hll_(has_first_order_gas(setting.face_trouble) || setting.is_shocked()) {
    const auto field_along = [&](int turn) {
      return [&, which = (axis + turn) % 3](int n) { return centred_field(cell(n), gas)[which]; };
    };
    sides_.reconstruct(field_along(1), Quantity::any_sign, left_.first, right_.first);
    sides_.reconstruct(field_along(2), Quantity::any_sign, left_.second, right_.second);
  }

  // In the limit of a short step.
  BETTONG_INLINE MagnetisedFace(Line cell, int axis, bool first_order, const GasSettings& gas, double mark_below,
                                double mark_above)
      : MagnetisedFace(cell, axis, gas, FaceSetting::of_short_step(first_order, mark_below, mark_above)) {}

  // Calls store(slot, value) for the whole list. `stored` is the field through the face, as a leaf beside it holds it.
  template <class Store>
  BETTONG_INLINE void solve(double stored, int axis, double dt_over_dx, Store store) const {
    const double b_normal = per_root_4pi * stored, fast = face_fast_speed(left_, right_, b_normal, gas_);
    MagnetisedFlux<double> flux =
        takes_hll_ ? magnetised_hll(left_, right_, b_normal, fast, gas_) : hlld(left_, right_, b_normal, fast, gas_);
    if (sides_.changes_energy_flux())
      flux.gas.energy =
          flux_of_gas_energy(flux.gas.energy, sides_.carried_error(flux.gas.mass), flux.first, flux.second,
                             field_along_face(centred_field(cell_(2), gas_), centred_field(cell_(3), gas_), axis));
    unpack_flux(flux.gas, axis, store);
    store(flux_count(gas_), flux.first);
    store(flux_count(gas_) + 1, flux.second);
    if (gas_.scalars == 0) return;
    const auto of_scalar = sides_.scalar_fluxes(flux.gas.mass, fast, dt_over_dx);
    for (int n = 0; n < gas_.scalars; ++n) store(flux_slot::first_scalar + n, of_scalar(n));
  }

 private:
  Line cell_;
  const GasSettings& gas_;
  FaceSides<Line> sides_;
  MagnetisedState<double> left_, right_;
  bool takes_hll_;
};

}  // namespace bettong::physics
