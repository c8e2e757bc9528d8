// Supernova feedback, compiled for the device.
#include "gpu/five_steps.hpp"
#include "gpu/operators.hpp"
#include "physics/supernova.hpp"

namespace bettong::gpu {

void explode_stars(State& state, double time) {
  const CurveView ejecta(state.ejecta_table.data(), static_cast<int>(state.ejecta_table.size()));
  interact(state, physics::Supernova(state.settings.supernova, ejecta, time));
}

}  // namespace bettong::gpu
