// Names that only programs of earlier releases use. They keep working, and the headers that had them include this one.
#pragma once

#include "core/books.hpp"
#include "core/settings.hpp"

namespace bettong {

struct AnyOperator;
using AnyInteraction = AnyOperator;

// A survey if it has a place for the sums, and otherwise a kick.
struct DeprecatedCall {
  std::int64_t update;
  Tallies* sums;
  Real3 mean{};
  double gain = 0;
};

// A base of Engine.
class DeprecatedCalls {
 public:
  virtual ~DeprecatedCalls() = default;

  // Use physics::DrivingSurvey and physics::DrivingKick.
  virtual Tallies survey_driving(std::int64_t update) {
    Tallies sums;
    answer({update_ = update, &sums});
    return sums;
  }
  virtual void drive(const Real3& mean, double gain) { answer({update_, nullptr, mean, gain}); }

  virtual void answer(const DeprecatedCall& /*call*/) {}

 private:
  std::int64_t update_ = 0;
};

namespace physics {

template <class Real>
struct Conserved;
template <class Real>
BETTONG_INLINE Real kinetic_energy(const Real& density, const Vec3<Real>& momentum);  // NOLINT(*-declaration)

// A large pressure jump in converging flow (CW A.1). The arguments are of the cells on either side. The margin
// keeps round-off from deciding for gas that moves as one.
template <class Real>
BETTONG_INLINE auto is_in_shock(const Real& p_below, const Real& p_above, const Real& v_below, const Real& v_above) {
  return magnitude(p_above - p_below) > 0.33 * minimum(p_below, p_above) &&
         v_below - v_above > 1e-12 * magnitude(v_below + v_above);
}

// The share of its edges that a cell in a shock keeps (CW A.2), from the pressure differences across three and
// across five cells. A steep shock is flattened to first order.
template <class Real>
BETTONG_INLINE Real share_kept_in_shock(const Real& narrow_jump, const Real& wide_jump) {
  const Real steepness = magnitude(narrow_jump / wide_jump);
  return 1 - minimum(maximum(10 * (steepness - 0.75), Real(0)), Real(1));
}

template <class Real>
BETTONG_INLINE Real scalar_flux(const Real& mass_flux, const Real& concentration_l, const Real& concentration_r) {
  return mass_flux * select(mass_flux >= 0, concentration_l, concentration_r);
}

// Use trusts_total_energy.
template <class Real>
BETTONG_INLINE auto trusts_magnetised_total(const Conserved<Real>& u, const Real& /*magnetic*/, const Real& cell_mark,
                                            const GasSettings& /*gas*/) {
  return trusts_total_energy(u, cell_mark);
}

// Makes the two energies agree, and resets a total that does not resolve the heat. The engines never reset it.
template <class Tally, class Real = double>
BETTONG_FUNCTION void reconcile_energies(CellValues cell, double volume, const GasSettings& gas, Tally& books,
                                         bool trusted = true) {
  if (gas.is_isothermal()) return;
  Conserved<Real> u{cell[field::density], cell.vector(field::momentum), cell[field::energy],
                    cell[field::internal_energy]};
  if (!synchronise_energies(u, gas, trusted)) {
    const double total = kinetic_energy(u.density, u.momentum) + u.internal_energy;
    if (total != u.energy) book(books, Entry::dual_energy, 0, {}, (total - u.energy) * volume);
    u.energy = total;
  }
  store_conserved(u, cell);
}

}  // namespace physics

}  // namespace bettong
