// Chooses how hard to drive the gas, so that it keeps the speed that the case asks for.
#pragma once

#include "core/engine.hpp"
#include "core/settings.hpp"

namespace bettong::app {

// Of gas whose internal energy per mass is `heat` on average.
double mean_sound_speed(double heat, const GasSettings& gas);

// Kicks the gas for one step, and advances `phase`, which counts correlation times. Returns the dispersion of the gas's
// velocity before that, over the one to reach. Collective.
double drive_gas(Engine& engine, const Settings& settings, double dt, double& phase);

}  // namespace bettong::app
