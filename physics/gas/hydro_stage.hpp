// One stage of a Runge-Kutta step in the form of Shu & Osher (1988), for one cell:
//   U_n = U0 + w_n (U_(n-1) + dt L(U_(n-1)) - U0),    with w = 1, 1/2 for RK2 and w = 1, 1/4, 2/3 for RK3.
// The divergence of a flux is its difference across the cell along x, plus that along y, plus that along z.
#pragma once

#include "physics/gas/face_flux.hpp"

namespace bettong::physics {

// How often a stage is redone with first-order fluxes around the cells that have failed so far.
constexpr int first_order_passes = 3;

constexpr int most_stages = 3;

BETTONG_INLINE int stage_count(Integrator integrator) { return integrator == Integrator::rk3 ? 3 : 2; }

struct Stage {
  double dt = 0;
  bool is_second = false, is_third = false;
  Integrator integrator = Integrator::rk2;

  // From 0.
  BETTONG_INLINE static Stage numbered(int number, double dt, Integrator integrator) {
    return {dt, number == 1, number == 2, integrator};
  }
  BETTONG_INLINE int number() const { return is_third ? 2 : (is_second ? 1 : 0); }

  // w, the weight of this stage's fluxes in its own result.
  BETTONG_INLINE double flux_weight() const {
    return is_third ? 2.0 / 3 : (!is_second ? 1 : (integrator == Integrator::rk3 ? 0.25 : 0.5));
  }

  // The weight in the whole step of a change to this stage's result.
  BETTONG_INLINE double result_weight() const {
    if (integrator == Integrator::rk2) return is_second ? 1 : 0.5;
    return is_third ? 1 : (is_second ? 2.0 / 3 : 1.0 / 6);
  }

  // The weight of this stage's fluxes in the whole step.
  BETTONG_INLINE double step_weight() const { return flux_weight() * result_weight(); }

  BETTONG_INLINE FaceStep on_cells_of(double dx) const { return {dt / dx, integrator}; }
};

// Mixes U0 into the result of a stage.
class Blend {
 public:
  BETTONG_INLINE Blend(const Stage& stage) : weight_(stage.flux_weight()) {}
  BETTONG_INLINE Blend(bool is_second_of_rk2) : Blend(Stage{0, is_second_of_rk2}) {}

  template <class Real>
  BETTONG_INLINE Real operator()(const Real& initial, const Real& advanced) const {
    return weight_ < 1 ? initial + weight_ * (advanced - initial) : advanced;
  }

 private:
  double weight_;
};

// `initial` is U0, and `input` the result of the stage before.
template <class Real>
BETTONG_INLINE Real advance_field(const Real& initial, const Real& input, const Real& divergence, double dt_over_dx,
                                  Blend blend) {
  return blend(initial, Real(input - dt_over_dx * divergence));
}

// Advances all but the scalars. The arguments are functions of a field, or of a flux slot for the divergence.
template <class Initial, class Input, class Divergence>
BETTONG_INLINE auto advance_gas(Initial initial, Input input, Divergence divergence, double dt_over_dx, Blend blend,
                                const GasSettings& gas) {
  using Real = decltype(input(0) + input(0));
  const auto advance = [&](int n, const Real& loss) {
    return advance_field<Real>(initial(n), input(n), loss, dt_over_dx, blend);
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
