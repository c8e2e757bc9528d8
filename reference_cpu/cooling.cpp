#include "reference_cpu/cooling.hpp"

namespace bettong::reference {

void cool(State& state, const physics::Thermal& thermal, double dt) {
  state.levels.for_each_leaf([&](int level, const Int3& index) {
    thermal.cool(state.gas[level](index), state.geometry().volume(level), dt, state.books);
  });
}

void apply_limits(State& state, const physics::Limits& limits) {
  state.levels.for_each_leaf(
      [&](int level, const Int3& index) { limits.apply(state.gas[level](index), level, index, state.books); });
}

}  // namespace bettong::reference
