// What driving reads from the gas and does to it. Each function takes a row of eight cells, which lies in one block on
// any layout, and adds to the exact totals once.
#pragma once

#include "core/books.hpp"
#include "core/deprecated.hpp"
#include "core/kernels.hpp"
#include "physics/gravity/gravity.hpp"

namespace bettong::physics {

constexpr int driving_row = 8;

// Of mass times 1, the velocity, its square, the heat per mass, the pattern and its square.
namespace driving_slot {
constexpr int mass = 0, velocity = 1, speed_squared = 4, heat = 5, pattern = 6, pattern_squared = 9, count = 10;
}

// The two operators, for one update of the random pattern. Each engine has its own loop over rows for them.
struct DrivingSurvey {
  std::int64_t update;
  Tallies* sums;  // gets this rank's share of each driving_slot
};
struct DrivingKick : CellKernel {
  std::int64_t update = 0;
  Real3 mean;
  double gain = 0;
};

template <class Run>
void as_operator(const DeprecatedCall& call, Run run) {
  call.sums != nullptr ? run(DrivingSurvey{call.update, call.sums})
                       : run(DrivingKick{{}, call.update, call.mean, call.gain});
}

// gas(i) and pattern(i) are the values of a cell of the row.
template <class Gas, class Pattern, class Tally>
BETTONG_FUNCTION void survey_driven_row(Gas gas, Pattern pattern, double volume, Tally& totals) {
  double sums[driving_slot::count] = {};
  for (int i = 0; i < driving_row; ++i) {
    const Conserved<double> u = load_conserved(gas(i));
    const Real3 force = pattern(i).vector(0);
    sums[driving_slot::mass] += u.density;
    sums[driving_slot::speed_squared] += 2 * kinetic_energy(u.density, u.momentum);
    sums[driving_slot::heat] += u.internal_energy;
    sums[driving_slot::pattern_squared] += u.density * dot(force, force);
    for (int axis = 0; axis < 3; ++axis) {
      sums[driving_slot::velocity + axis] += u.momentum[axis];
      sums[driving_slot::pattern + axis] += u.density * force[axis];
    }
  }
  for (int slot = 0; slot < driving_slot::count; ++slot) totals.add(slot, volume * sums[slot]);
}

// The velocity gains `gain` times the pattern less its mean.
template <class Gas, class Pattern, class Tally>
BETTONG_FUNCTION void drive_row(Gas gas, Pattern pattern, const Real3& mean, double gain, double volume,
                                const GasSettings& settings, Tally& books) {
  Real3 momentum;
  double energy = 0;
  for (int i = 0; i < driving_row; ++i) {
    const CellValues cell = gas(i);
    const Kick<double> kick(cell[field::density], cell.vector(field::momentum), pattern(i).vector(0) - mean, gain,
                            settings);
    cell.set_vector(field::momentum, cell.vector(field::momentum) + kick.momentum);
    cell[field::energy] += kick.energy;
    momentum += kick.momentum;
    energy += kick.energy;
  }
  for (int axis = 0; axis < 3; ++axis)
    books.add(slot_of(Entry::driving, column::momentum + axis), volume * momentum[axis]);
  books.add(slot_of(Entry::driving, column::energy), volume * energy);
}

}  // namespace bettong::physics
