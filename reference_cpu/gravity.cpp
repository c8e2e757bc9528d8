#include "reference_cpu/gravity.hpp"

#include "physics/gravity/potential_energy.hpp"
#include "physics/sinks/orbits.hpp"
#include "reference_cpu/five_steps.hpp"
#include "reference_cpu/poisson.hpp"

namespace bettong::reference {

PoissonResult solve_poisson(State& state) {
  const PoissonResult result = solve_potential(state);
  find_accelerations(state);
  return result;
}

void find_accelerations(State& state) {
  const GravitySettings& settings = state.settings.gravity;
  if (!settings.acts()) return;
  state.acceleration = state.levels.new_field(3);
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    state.acceleration[level](cell).set_vector(
        0, physics::external_acceleration(settings.external, state.geometry().centre(level, cell)));
  });
  if (!state.sink_potential.empty()) {
    state.acceleration_of_sinks = state.acceleration;
    add_acceleration(state.levels, potential_of_others(state), state.acceleration_of_sinks);
  }
  if (settings.has_sources()) add_acceleration(state.levels, state.potential, state.acceleration);
}

void kick(State& state, double dt) {
  if (!state.settings.gas.is_frozen)
    state.levels.for_each_leaf([&](int level, const Int3& cell) {
      const double work = physics::kick_cell(state.gas[level](cell), state.acceleration[level](cell).vector(0),
                                             state.geometry().volume(level), dt, state.settings.gas, state.books);
      if (state.work) state.work->excess[level](cell)[0] -= work;
    });
  const physics::WallWeights walls = physics::wall_weights(state.geometry());
  const bool sinks_apart = !state.sink_potential.empty();
  interact(state, physics::ParticleKick(dt, walls, sinks_apart ? physics::Clouds::others : physics::Clouds::all));
  if (sinks_apart) interact(state, physics::SinkKick(dt, walls));
}

double potential_energy(State& state, PairCount pairs) {
  const Settings& settings = state.settings;
  const Levels& levels = state.levels;
  if (!settings.gravity.acts()) return 0;
  state.scratch = levels.new_field(1);
  if (settings.gravity.has_sources()) deposit_mass(state, physics::Clouds::others);
  levels.for_each_leaf([&](int level, const Int3& cell) {
    double& value = state.scratch[level](cell)[0];
    value = physics::potential_energy_of_cell(
        state.gas[level](cell)[field::density], value, state.potential[level](cell)[0], state.of_sinks(level, cell),
        physics::external_potential(settings.gravity.external, state.geometry().centre(level, cell)), pairs,
        settings.gravity, settings.gas);
  });
  ExactSum of_particles;
  for (const Particle& p : state.particles)
    of_particles.add(physics::potential_energy_of_particle(p, state.geometry(), levels.level_at(p.position), pairs,
                                                           settings.gravity));
  const double energy = integral_of(levels, state.scratch) + of_particles.rounded();
  const std::vector<Particle> sinks = state.sinks();
  if (!settings.gravity.has_sources() || sinks.empty()) return energy;
  if (pairs == PairCount::once) return energy + physics::energy_between(sinks, settings);

  deposit_mass(state, physics::Clouds::sinks);
  levels.for_each_leaf([&](int level, const Int3& cell) {
    state.scratch[level](cell)[0] *= state.potential[level](cell)[0] - state.of_sinks(level, cell);
  });
  return energy + physics::energy_between(sinks, settings) + integral_of(levels, state.scratch);
}

}  // namespace bettong::reference
