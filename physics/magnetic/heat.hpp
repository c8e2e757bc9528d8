// Where the total energy of magnetised gas can tell its heat. See physics/gas/marks.hpp.
#pragma once

#include "physics/magnetic/field.hpp"

namespace bettong::physics {

// Shocks show in the total pressure. sample(axis, step) is a MagnetisedSample.
template <class Real, class Sample>
BETTONG_INLINE Real magnetised_mark(const Sample& sample, const GasSettings& gas) {
  const auto flow = [&](int axis, int step) BETTONG_INLINE_LAMBDA { return sample(axis, step).flow; };
  const auto total = [&](int axis, int step) BETTONG_INLINE_LAMBDA {
    const MagnetisedSample<Real> cell = sample(axis, step);
    return FlowSample<Real>{cell.flow.velocity, cell.flow.volume, cell.total_pressure};
  };
  return mark_unless_cold(shock_strength<Real>(total), flow, gas);
}

// near(step) gives the values of a cell in a line through this one.
template <class Near>
BETTONG_INLINE double magnetised_mark_of_cell(Near near, const GasSettings& gas) {
  const auto sample = [&](int axis, int step) {
    const ConstCellValues cell = near(along(axis, step));
    return magnetised_sample<double>([&](int n) { return cell[n]; }, gas);
  };
  return magnetised_mark<double>(sample, gas);
}

// The faces' field and the fluxes of energy part by truncation error, which the total takes for heat. So the total
// counts only above a hundredth of the magnetic energy, or in a shock; and under a strong field only if it does not
// cool the gas. Under a weak one, a total with no heat left is a failure as in other gas. Synchronising does not change
// the answer.
template <class Real>
BETTONG_INLINE auto trusts_magnetised_total(const Conserved<Real>& u, const Real& magnetic, const Real& cell_mark,
                                            const GasSettings& gas) {
  const Real heat = u.energy - kinetic_energy(u.density, u.momentum);
  const auto is_weak = magnetic <= 10 * u.internal_energy;
  const auto is_clear = heat > select(is_near_shock(cell_mark), Real(gas.dual_energy_threshold), Real(0.01)) * magnetic;
  return trusts_total_energy(cell_mark) &&
         ((is_clear && (is_weak || heat > 0.9 * u.internal_energy)) || (is_weak && heat <= 0));
}

// For the result of a hydro stage, with or without a field.
BETTONG_INLINE bool trusts_total_energy(ConstCellValues cell, double cell_mark, const GasSettings& gas) {
  return gas.is_magnetic ? trusts_magnetised_total(load_conserved(cell), magnetic_energy(cell, gas), cell_mark, gas)
                         : trusts_total_energy(cell_mark);
}

}  // namespace bettong::physics
