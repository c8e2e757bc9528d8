// The fluxes of passive scalars, and the sum of those that are mass fractions.
#pragma once

#include "physics/gas/face_limits.hpp"

namespace bettong::physics {

// Makes some changes add up to zero, by shrinking those of the sign that outweighs the other. Each then keeps whatever
// bound it had.
template <class Real>
class Balance {
 public:
  BETTONG_INLINE void add(const Real& change) {
    gains_ = gains_ + maximum(change, Real(0));
    losses_ = losses_ + maximum(-change, Real(0));
  }

  // One of the changes, after all were added.
  BETTONG_INLINE Real of(const Real& change) const {
    const Real own = select(change > 0, gains_, losses_), other = select(change > 0, losses_, gains_);
    return select(own > other, change * (other / own), change);
  }

 private:
  Real gains_ = 0, losses_ = 0;
};

// Through one face. upwind(scalar) gives an UpwindScalar.
template <class Real, class Upwind>
class ScalarFluxes {
 public:
  BETTONG_INLINE ScalarFluxes(const ScalarOutflow<Real>& outflow, Upwind upwind, ScalarSet mass_fractions)
      : outflow_(outflow), upwind_(upwind), mass_fractions_(mass_fractions) {
    mass_fractions.for_each([&](int scalar)
                                BETTONG_INLINE_LAMBDA { balance_.add(outflow.enrichment(upwind(scalar))); });
  }

  BETTONG_INLINE Real operator()(int scalar) const {
    const UpwindScalar<Real> own = upwind_(scalar);
    const Real enrichment = outflow_.enrichment(own);
    return outflow_.mass_flux() * (own.cell + (mass_fractions_.has(scalar) ? balance_.of(enrichment) : enrichment));
  }

 private:
  ScalarOutflow<Real> outflow_;
  Upwind upwind_;
  ScalarSet mass_fractions_;
  Balance<Real> balance_;
};

// Multiplies the mass fractions of a cell by one factor, so that their sum grows by `growth` times itself, less
// `reserved`.
BETTONG_INLINE void grow_mass_fractions(CellValues cell, double growth, double reserved, ScalarSet mass_fractions) {
  double sum = 0;
  mass_fractions.for_each([&](int scalar) { sum += cell[field::first_scalar + scalar]; });
  if (!(sum > 0)) return;
  const double factor = maximum(1 + (growth - reserved / sum), 0);
  mass_fractions.for_each([&](int scalar) { cell[field::first_scalar + scalar] *= factor; });
}

}  // namespace bettong::physics
