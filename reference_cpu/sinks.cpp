#include "reference_cpu/sinks.hpp"

#include "physics/sinks/creation.hpp"
#include "reference_cpu/five_steps.hpp"

namespace bettong::reference {

void accrete(State& state, double dt) {
  state.mask = state.levels.new_field(1);
  interact(state, physics::Accretion(state.settings, dt));
}

std::vector<Particle> create_sinks(State& state, double time) {
  std::vector<Particle> probes, sinks;
  state.levels.for_each_leaf([&](int level, const Int3& index) {
    const bool touched = state.mask[level](index)[0] != 0;
    if (level == state.settings.finest_level() &&
        physics::is_sink_candidate(state.gas[level](index), touched, state.geometry().spacing(level),
                                   state.settings.gas))
      probes.push_back(physics::probe_at(state.geometry().centre(level, index)));
  });
  interact(state, probes, physics::SinkCreation(state.settings, time));
  for (const Particle& probe : probes)
    if (probe.kind == Kind::sink) sinks.push_back(probe);
  return sinks;
}

}  // namespace bettong::reference
