// Cooling in the reference engine. See core/engine.hpp.
#pragma once

#include "physics/cooling/limits.hpp"
#include "reference_cpu/state.hpp"

namespace bettong::reference {

void cool(State& state, const physics::Thermal& thermal, double dt);
void apply_limits(State& state, const physics::Limits& limits);

}  // namespace bettong::reference
