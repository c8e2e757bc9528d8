// Turbulent driving. See core/engine.hpp.
#pragma once

#include "reference_cpu/state.hpp"

namespace bettong::reference {

Tallies survey_driving(State& state, std::int64_t update);
void drive(State& state, const Real3& mean, double gain);

}  // namespace bettong::reference
