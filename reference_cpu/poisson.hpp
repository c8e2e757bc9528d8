// The Poisson solve of the reference engine. See core/engine.hpp.
#pragma once

#include "core/engine.hpp"
#include "physics/gravity/cloud_in_cell.hpp"
#include "reference_cpu/state.hpp"

namespace bettong::reference {

// Over the leaves, times their volume.
double integral_of(const Levels& levels, const Field& values);

// Leaves it in the scratch field.
void deposit_mass(State& state, physics::Clouds chosen);

// Does not find the accelerations.
PoissonResult solve_potential(State& state);

// Times dx^2. `on_walls` is a wall_field.
Field residuals_of(const Levels& levels, const Field& density, double background, Field potential, Field on_walls);

// The potential without the sinks' part.
Field potential_of_others(const State& state);

// Adds the acceleration of a potential to that of the leaves.
void add_acceleration(const Levels& levels, Field potential, Field& acceleration);

}  // namespace bettong::reference
