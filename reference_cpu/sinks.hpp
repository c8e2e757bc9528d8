// Sinks in the reference engine. See core/engine.hpp.
#pragma once

#include "reference_cpu/state.hpp"

namespace bettong::reference {

void accrete(State& state, double dt);
std::vector<Particle> create_sinks(State& state, double time);

}  // namespace bettong::reference
