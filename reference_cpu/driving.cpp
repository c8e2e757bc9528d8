#include "reference_cpu/driving.hpp"

#include "physics/driving/kick.hpp"
#include "physics/driving/pattern.hpp"

namespace bettong::reference {

namespace {

// Calls visit(gas, pattern, volume) for each row of leaf cells.
template <class Visit>
void for_each_row(State& state, Visit visit) {
  state.levels.for_each_leaf([&](int level, const Int3& first) {
    if (first.x % physics::driving_row != 0) return;
    visit([&](int i) { return state.gas[level](first + along(0, i)); },
          [&](int i) { return state.driving[level](first + along(0, i)); }, state.geometry().volume(level));
  });
}

}  // namespace

Tallies survey_driving(State& state, std::int64_t update) {
  const Box numbers = physics::driving_wave_numbers(state.settings);
  const std::vector<physics::DrivingMode> modes = physics::driving_modes(state.settings, update);
  state.driving = state.levels.new_field(3);
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    state.driving[level](cell).set_vector(
        0, physics::driving_pattern(modes.data(), numbers, state.geometry(), level, cell));
  });
  Tally sums(physics::driving_slot::count);
  for_each_row(state,
               [&](auto gas, auto pattern, double volume) { physics::survey_driven_row(gas, pattern, volume, sums); });
  return sums.take();
}

void drive(State& state, const Real3& mean, double gain) {
  for_each_row(state, [&](auto gas, auto pattern, double volume) {
    physics::drive_row(gas, pattern, mean, gain, volume, state.settings.gas, state.books);
  });
}

}  // namespace bettong::reference
