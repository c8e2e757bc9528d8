// One stage of the two-stage Runge-Kutta step, for one cell:
//   U1 = U0 + dt L(U0),    U2 = (U0 + U1 + dt L(U1)) / 2.
// The divergence of a flux is its difference across the cell along x, plus that along y, plus that along z.
#pragma once

#include "physics/gas/face_flux.hpp"

namespace bettong::physics {

// How often a stage is redone with first-order fluxes around the cells that have failed so far.
constexpr int first_order_passes = 3;

struct Stage {
  double dt = 0;
  bool is_second = false;

  // The weight of this stage's fluxes in its own result.
  BETTONG_INLINE double flux_weight() const { return is_second ? 0.5 : 1; }

  // The weight in the whole step of a change to this stage's result.
  BETTONG_INLINE double result_weight() const { return is_second ? 1 : 0.5; }
};

// `initial` is U0, `input` is U0 or U1.
template <class Real>
BETTONG_INLINE Real advance_field(const Real& initial, const Real& input, const Real& divergence, double dt_over_dx,
                                  bool is_second) {
  const Real advanced = input - dt_over_dx * divergence;
  return is_second ? 0.5 * (initial + advanced) : advanced;
}

// Advances all but the scalars. The arguments are functions of a field, or of a flux slot for the divergence.
template <class Initial, class Input, class Divergence>
BETTONG_INLINE auto advance_gas(Initial initial, Input input, Divergence divergence, double dt_over_dx, bool is_second,
                                const GasSettings& gas) {
  using Real = decltype(input(0) + input(0));
  const auto advance = [&](int n, const Real& loss) {
    return advance_field<Real>(initial(n), input(n), loss, dt_over_dx, is_second);
  };
  const auto conserved = [&](int n) { return advance(n, divergence(flux_slot::first_field + n)); };
  const Real work = (gas.gamma - 1) * input(field::internal_energy) * divergence(flux_slot::velocity);
  return Conserved<Real>{
      conserved(field::density),
      {conserved(field::momentum), conserved(field::momentum + 1), conserved(field::momentum + 2)},
      conserved(field::energy),
      advance(field::internal_energy, divergence(flux_slot::first_field + field::internal_energy) + work)};
}

}  // namespace bettong::physics
