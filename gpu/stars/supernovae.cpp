// Supernova feedback, compiled for the device.
#include "gpu/operators.hpp"
#include "gpu/particles/five_steps.hpp"
#include "gpu/runtime/maxima.hpp"
#include "physics/stars/supernova.hpp"

namespace bettong::gpu {

double next_explosion(const State& state, double time) {
  if (!state.particles.exist() || state.settings.gas.is_isothermal()) return never;
  const LeafView view = state.mesh().leaf_view();
  const BlockField gas = state.grid->gas();
  const ParticleView particles = state.particles.view();
  const SupernovaSettings settings = state.settings.supernova;
  const CurveView ejecta(state.ejecta_table.data(), static_cast<int>(state.ejecta_table.size()));
  const Maxima maxima;  // of the times after zero, and of those before it
  double* first = maxima.data();
  for_particles(
      "next explosion", state.mesh(), particles, KOKKOS_LAMBDA(const ParticleLane& lane) {
        const BlockInfo block = view.blocks[lane.slot];
        for (std::int64_t n = lane.begin; n < lane.end; ++n) {
          if (particles.kinds[n] != Kind::star) continue;
          const Particle star = particles.load(n);
          if (!physics::will_explode(star)) continue;
          const Int3 host = view.geometry.cell_of(block.level, star.position) - block.first_cell;
          const double deadline = physics::explosion_deadline(star, gas(lane.slot, host)[field::density],
                                                              view.dx(lane.slot), time, settings, ejecta);
          if (deadline < 0)
            raise_to(first + 1, -deadline);
          else if (deadline < never)
            raise_to(first, reversed(magnitude(deadline)));
        }
      });
  const std::vector<double> result = maxima.over(state.mesh().ranks());
  return result[1] > 0 ? -result[1] : reversed(result[0]);
}

void explode_stars(State& state, double time) {
  const CurveView ejecta(state.ejecta_table.data(), static_cast<int>(state.ejecta_table.size()));
  interact(state, physics::Supernova(state.settings.supernova, ejecta, time, state.settings.gas.mass_fractions,
                                     pmp::Planes(state.settings.mesh.geometry)));
}

}  // namespace bettong::gpu
