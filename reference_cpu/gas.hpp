// The gas dynamics step of the reference engine.
#pragma once

#include "reference_cpu/state.hpp"

namespace bettong::reference {

// See Engine::advance_gas.
bool advance_gas(State& state, double dt, bool allow_floors);

struct HydroStages {
  Field marks, first, second;
  Field third{};  // under RK3

  Field& last() { return third.empty() ? second : third; }
};

// The same step of the state's gas, with each part taking the earlier parts from another engine that has succeeded.
HydroStages repeat_hydro(State& state, const HydroStages& given, double dt);

}  // namespace bettong::reference
