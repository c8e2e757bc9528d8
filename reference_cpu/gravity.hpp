// Gravity in the reference engine. See core/engine.hpp.
#pragma once

#include "core/engine.hpp"
#include "reference_cpu/state.hpp"

namespace bettong::reference {

PoissonResult solve_poisson(State& state);

// From the potential of the leaves and the external one.
void find_accelerations(State& state);

void kick(State& state, double dt);
double potential_energy(State& state, PairCount pairs);

}  // namespace bettong::reference
