// Supernova feedback, compiled for the device.
#include "gpu/operators.hpp"
#include "gpu/particles/five_steps.hpp"
#include "physics/stars/supernova.hpp"

namespace bettong::gpu {

void explode_stars(State& state, double time) {
  const CurveView ejecta(state.ejecta_table.data(), static_cast<int>(state.ejecta_table.size()));
  interact(state, physics::Supernova(state.settings.supernova, ejecta, time, state.settings.gas.mass_fractions));
}

}  // namespace bettong::gpu
