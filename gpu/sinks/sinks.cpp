// Accretion and the creation of sinks. See core/engine.hpp.
#include "gpu/mesh/chosen_cells.hpp"
#include "gpu/operators.hpp"
#include "gpu/particles/five_steps.hpp"
#include "physics/sinks/creation.hpp"

namespace bettong::gpu {

void accrete(State& state, double dt) {
  state.grid->clear_mask();
  state.particles.carry_spin();
  interact(state, physics::Accretion(state.settings, dt));
}

std::vector<Particle> create_sinks(State& state, double time) {
  const Mesh& mesh = state.mesh();
  const Geometry& geometry = mesh.tree().geometry();
  const int level = state.settings.finest_level();
  const double dx = geometry.spacing(level);
  const BlockField gas = state.grid->gas(), touched = state.grid->mask();
  const GasSettings settings = state.settings.gas;
  const DeviceArray<ChosenCell> candidates = choose_cells(
      mesh, level, KOKKOS_LAMBDA(int slot, const Int3& cell) {
        return physics::is_sink_candidate(gas(slot, cell), touched.value_or_zero(slot, cell) != 0, dx, settings);
      });
  if (mesh.ranks().sum_of(static_cast<std::int64_t>(candidates.size())) == 0) return {};

  std::vector<Particle> particles;
  for (const ChosenCell& chosen : candidates.read())
    particles.push_back(physics::probe_at(
        geometry.centre(level, mesh.tree().box(mesh.partition().nodes()[chosen.slot]).begin + chosen.cell)));
  Particles probes(0);
  probes.settle(mesh, std::move(particles));
  interact(state, probes, physics::SinkCreation(state.settings, time));
  particles = probes.read();
  particles.erase(
      std::remove_if(particles.begin(), particles.end(), [](const Particle& p) { return p.kind != Kind::sink; }),
      particles.end());
  return particles;
}

}  // namespace bettong::gpu
