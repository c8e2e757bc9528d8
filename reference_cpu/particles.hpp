// The motion of particles in the reference engine. See core/engine.hpp.
#pragma once

#include "reference_cpu/state.hpp"

namespace bettong::reference {

void drift(State& state, double dt, bool has_self_gravity = true);
void replace_sinks(State& state, const std::vector<Particle>& sinks);

}  // namespace bettong::reference
