// Turbulent driving.
#include "physics/driving/kick.hpp"
#include "physics/driving/pattern.hpp"
#include "reference_cpu/engine.hpp"
#include "reference_cpu/state.hpp"

namespace bettong::reference {

namespace {

struct Pattern {
  std::optional<std::int64_t> update;
  Field force;
};

Field& pattern_of(State& state, std::int64_t update) {
  Pattern& pattern = state.kept.get<Pattern>();
  if (pattern.update == update) return pattern.force;
  const Box numbers = physics::driving_wave_numbers(state.settings);
  const std::vector<physics::DrivingMode> modes = physics::driving_modes(state.settings, update);
  pattern = {update, state.levels.new_field(3)};
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    pattern.force[level](cell).set_vector(
        0, physics::driving_pattern(modes.data(), numbers, state.geometry(), level, cell));
  });
  return pattern.force;
}

// Calls visit(gas, pattern, volume) for each row of leaf cells.
template <class Visit>
void for_each_row(State& state, std::int64_t update, Visit visit) {
  Field& force = pattern_of(state, update);
  state.levels.for_each_leaf([&](int level, const Int3& first) {
    if (first.x % physics::driving_row != 0) return;
    visit([&](int i) { return state.gas[level](first + along(0, i)); },
          [&](int i) { return force[level](first + along(0, i)); }, state.geometry().volume(level));
  });
}

}  // namespace

template <>
void run_kernel(State& state, const physics::DrivingSurvey& kernel) {
  Tally sums(physics::driving_slot::count);
  for_each_row(state, kernel.update,
               [&](auto gas, auto pattern, double volume) { physics::survey_driven_row(gas, pattern, volume, sums); });
  *kernel.sums = sums.take();
}

template <>
void run_kernel(State& state, const physics::DrivingKick& kernel) {
  for_each_row(state, kernel.update, [&](auto gas, auto pattern, double volume) {
    physics::drive_row(gas, pattern, kernel.mean, kernel.gain, volume, state.settings.gas, state.books);
  });
}

template <>
void run_kernel(State& state, const DeprecatedCall& kernel) {
  physics::as_operator(kernel, [&](const auto& op) { run_kernel(state, op); });
}

}  // namespace bettong::reference
