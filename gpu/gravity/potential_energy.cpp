// See Engine::potential_energy.
#include "physics/gravity/potential_energy.hpp"

#include "gpu/gravity/poisson.hpp"
#include "gpu/mesh/mesh_loops.hpp"
#include "gpu/operators.hpp"
#include "gpu/particles/particle_loops.hpp"
#include "physics/sinks/orbits.hpp"

namespace bettong::gpu {

namespace {

double energy_of_cells(State& state, PairCount pairs) {
  const GravitySettings gravity = state.settings.gravity;
  const GasSettings settings = state.settings.gas;
  if (gravity.has_sources())
    deposit_mass(state, physics::Clouds::others);
  else
    state.grid->clear_density();
  const Grid& grid = *state.grid;
  const LeafView view = grid.mesh.leaf_view();
  const BlockField values = grid.density(), gas = grid.gas(), potential = grid.potential(),
                   of_sinks = grid.sink_potential();
  for_leaves(
      "potential energy of cells", grid.mesh, KOKKOS_LAMBDA(const Lane& lane) {
        const int slot = lane.item;
        const BlockInfo block = view.blocks[slot];
        lane.for_each([&](const Int3& cell) {
          const double external =
              gravity.external.shape == ExternalShape::none
                  ? 0
                  : physics::external_potential(gravity.external,
                                                view.geometry.centre(block.level, block.first_cell + cell));
          values(slot, cell)[0] = physics::potential_energy_of_cell(
              gas(slot, cell)[field::density], values(slot, cell)[0], potential.value_or_zero(slot, cell),
              of_sinks.value_or_zero(slot, cell), external, pairs, gravity, settings);
        });
      });
  return integral_of(grid.mesh, values);
}

double energy_of_particles(const State& state, PairCount pairs) {
  if (!state.particles.exist()) return 0;
  const GravitySettings gravity = state.settings.gravity;
  const LeafView view = state.mesh().leaf_view();
  const ParticleView particles = state.particles.view();
  TallyArray total(1, state.mesh().loops());
  const TallyView sum = total.view();
  for_particles(
      "potential energy of particles", state.mesh(), particles, KOKKOS_LAMBDA(const ParticleLane& lane) {
        const Tally tally(sum, lane.worker);
        for (std::int64_t n = lane.begin; n < lane.end; ++n)
          tally.add(0, physics::potential_energy_of_particle(particles.load(n), view.geometry,
                                                             view.blocks[lane.slot].level, pairs, gravity));
      });
  return sum_over_ranks(total.take(), state.mesh().ranks())[0].rounded();
}

double energy_of_sinks_in_others(State& state) {
  deposit_mass(state, physics::Clouds::sinks);
  const BlockField values = state.grid->density(), potential = state.grid->potential(),
                   of_sinks = state.grid->sink_potential();
  for_leaves(
      "potential energy of sinks", state.mesh(), KOKKOS_LAMBDA(const Lane& lane) {
        lane.for_each([&](const Int3& cell) {
          values(lane.item, cell)[0] *= potential(lane.item, cell)[0] - of_sinks.value_or_zero(lane.item, cell);
        });
      });
  return integral_of(state.mesh(), values);
}

}  // namespace

double potential_energy(State& state, PairCount pairs) {
  if (!state.settings.gravity.acts()) return 0;
  double energy = energy_of_cells(state, pairs);
  energy += energy_of_particles(state, pairs);
  const std::vector<Particle> sinks = state.settings.gravity.has_sources() ? all_sinks(state) : std::vector<Particle>{};
  if (sinks.empty()) return energy;
  energy += physics::energy_between(sinks, state.settings, state.mesh().ranks());
  return pairs == PairCount::once ? energy : energy + energy_of_sinks_in_others(state);
}

}  // namespace bettong::gpu
