// Gravity's work on the gas in the reference engine. See core/engine.hpp.
#pragma once

#include "reference_cpu/state.hpp"

namespace bettong::reference {

void open_work(State& state);
void settle_work(State& state);

// Applies physics::mark_in_potential while the work is open.
void mark_falling_gas(const State& state, Field& marks);

}  // namespace bettong::reference
