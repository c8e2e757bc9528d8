// Bettong's own interactions, compiled for the device.
#include "gpu/five_steps.hpp"
#include "gpu/operators.hpp"
#include "physics/supernova.hpp"

namespace bettong::gpu {

void explode_stars(State& state, double time) { interact(state, physics::Supernova(state.settings.supernova, time)); }

}  // namespace bettong::gpu
