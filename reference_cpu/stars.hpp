// Star formation and supernovae in the reference engine. See core/engine.hpp.
#pragma once

#include "reference_cpu/state.hpp"

namespace bettong::reference {

std::vector<Cradle> take_star_forming_gas(State& state, std::int64_t step, double dt);
double next_explosion(const State& state, double time);
void explode(State& state, double time);

}  // namespace bettong::reference
