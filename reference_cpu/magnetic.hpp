// The magnetic field in the reference engine. See physics/magnetic/induction.hpp.
#pragma once

#include "physics/gas/hydro_stage.hpp"
#include "reference_cpu/state.hpp"

namespace bettong::reference {

// By axis, the list of fluxes through the lower face of each cell.
using Fluxes = std::array<Field, 3>;

// Advances the field of a stage's result, and takes its gain of energy from the gas.
void induce(const State& state, const Field& input, const Fluxes& fluxes, const physics::Stage& stage, Field& result);

// After the cells have been carried over from the old levels: gives each face one value, and new cells their parent's
// divergence.
void join_faces(State& state, const Levels& old);

}  // namespace bettong::reference
