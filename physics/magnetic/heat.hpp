// Where the total energy of magnetised gas can tell its heat. See physics/gas/marks.hpp.
#pragma once

#include "core/deprecated.hpp"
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
  const MagnetisedSample<Real> own = sample(0, 0);
  const auto jump_along = [&](int axis) BETTONG_INLINE_LAMBDA {
    const Vec3<Real> down = sample(axis, -1).field - own.field, up = sample(axis, 1).field - own.field;
    return maximum(dot(down, down), dot(up, up));
  };
  // Where the field dominates, what the scheme dissipates of its waves would swamp the heat. A jump of the field errs
  // more than one of the velocity with the same energy, since cells hold the mean of two faces.
  const auto dominates = own.total_pressure > 10 * own.flow.pressure;
  Real of_field(0);
  if (!gas.is_isothermal() && any(dominates)) {
    const Real nearest = (64 * own.flow.volume) * maximum(jump_along(0), maximum(jump_along(1), jump_along(2)));
    of_field =
        select(dominates, nearest + largest_jump<Real>(flow, -2, 1), of_field);  // a crest has no jump of its own
  }
  return mark_unless_cold(shock_strength<Real>(total), flow, gas, of_field);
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

// For the result of a hydro stage. The rule is the same with and without a field.
BETTONG_INLINE bool trusts_total_energy(ConstCellValues cell, double cell_mark, const GasSettings& /*gas*/) {
  return trusts_total_energy(load_conserved(cell), cell_mark);
}

}  // namespace bettong::physics
