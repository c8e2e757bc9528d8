// The gas dynamics step of the reference engine.
#pragma once

#include "reference_cpu/state.hpp"

namespace bettong::reference {

// See Engine::advance_gas.
bool advance_gas(State& state, double dt, bool allow_floors);

}  // namespace bettong::reference
