// Cooling in the reference engine. See core/engine.hpp.
#pragma once

#include "physics/cooling/thermal.hpp"
#include "reference_cpu/state.hpp"

namespace bettong::reference {

void cool(State& state, const physics::Thermal& thermal, double dt);

}  // namespace bettong::reference
