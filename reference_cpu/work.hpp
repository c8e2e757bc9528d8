// Gravity's work on the gas in the reference engine. See core/engine.hpp.
#pragma once

#include "reference_cpu/state.hpp"

namespace bettong::reference {

void open_work(State& state);
void settle_work(State& state);

}  // namespace bettong::reference
