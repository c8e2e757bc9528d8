// See Engine::drift.
#include "gpu/operators.hpp"
#include "gpu/particles/particle_loops.hpp"
#include "physics/particles/motion.hpp"

namespace bettong::gpu {

void drift_particles(State& state, double dt) {
  if (!state.particles.exist()) return;
  const Geometry geometry = state.settings.mesh.geometry;
  const ParticleView particles = state.particles.view();
  const TallyView books = state.books.view();
  for_particles(
      "drift", state.mesh(), particles, KOKKOS_LAMBDA(const ParticleLane& lane) {
        Tally tally(books, lane.worker);
        for (std::int64_t n = lane.begin; n < lane.end; ++n) {
          Particle p = particles.load(n);
          if (!physics::drift(p, dt, geometry, tally)) particles.slots[n] = removed;
          particles.store_reals<0, 6>(n, p);
        }
      });
  state.particles.settle(state.mesh());
  open_clouds(state);
}

}  // namespace bettong::gpu
