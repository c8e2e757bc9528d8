// Where the total energy of magnetised gas can tell its heat. See physics/gas/marks.hpp.
#pragma once

#include "physics/magnetic/field.hpp"

namespace bettong::physics {

// Shocks show in the total pressure. Under a strong field the total energy also errs by about b times the second
// difference of b, which makes more gas cold. sample(axis, step) is a MagnetisedSample.
template <class Real, class Sample>
BETTONG_INLINE Real magnetised_mark(const Sample& sample, const GasSettings& gas) {
  const auto flow = [&](int axis, int step) BETTONG_INLINE_LAMBDA { return sample(axis, step).flow; };
  const auto total = [&](int axis, int step) BETTONG_INLINE_LAMBDA {
    const MagnetisedSample<Real> cell = sample(axis, step);
    return FlowSample<Real>{cell.flow.velocity, cell.flow.volume, cell.total_pressure};
  };
  return mark_unless_cold(shock_strength<Real>(total), flow, gas, [&](const auto& is_warm) BETTONG_INLINE_LAMBDA {
    const MagnetisedSample<Real> own = sample(0, 0);
    const Real squared = dot(own.field, own.field);
    const auto is_weak = own.flow.pressure > 0.01 * squared;
    if (!any(!is_weak)) return is_warm;
    const auto bend = [&](int axis) BETTONG_INLINE_LAMBDA {
      const Vec3<Real> change = (sample(axis, -1).field + sample(axis, 1).field) - Real(2) * own.field;
      return dot(change, change);
    };
    return is_warm &&
           (is_weak || square(own.flow.pressure) > 4 * squared * maximum(bend(0), maximum(bend(1), bend(2))));
  });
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

// Dissipation only heats. Where the field outweighs the heat, a total that has lost half of it shows its own error.
template <class Real>
BETTONG_INLINE auto has_credible_heat(const Conserved<Real>& u, const Real& magnetic, const GasSettings& gas) {
  const Real heat = u.energy - kinetic_energy(u.density, u.momentum);
  return magnetic <= u.internal_energy ||
         (heat > 0.5 * u.internal_energy && heat > gas.dual_energy_threshold * magnetic);
}

// For the result of a hydro stage, with or without a field.
BETTONG_INLINE bool trusts_total_energy(ConstCellValues cell, double cell_mark, const GasSettings& gas) {
  return trusts_total_energy(cell_mark) &&
         (!gas.is_magnetic || has_credible_heat(load_conserved(cell), magnetic_energy(cell, gas), gas));
}

}  // namespace bettong::physics
