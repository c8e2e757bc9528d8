// See Engine::drift and Engine::replace_sinks.
#include "gpu/operators.hpp"
#include "gpu/particles/particle_loops.hpp"
#include "physics/gravity/potential_energy.hpp"
#include "physics/sinks/orbits.hpp"

namespace bettong::gpu {

namespace {

// All sinks on the device, in order of id.
struct SinkList {
  const Particle* sinks;
  std::int64_t count;

  // Gives the n-th particle the values that the list has for it. Returns whether it has any.
  BETTONG_INLINE bool give_to(const ParticleView& particles, std::int64_t n) const {
    std::int64_t low = 0;
    for (std::int64_t high = count; high - low > 1;) {
      const std::int64_t middle = (low + high) / 2;
      (particles.ids[n] < sinks[middle].id ? high : low) = middle;
    }
    if (count == 0 || sinks[low].id != particles.ids[n]) return false;
    particles.store(n, sinks[low]);
    return true;
  }
};

// All that physics::drift_in does to a particle that meets no face. Returns false, and does nothing, for any other.
BETTONG_INLINE bool drift_inside(const ParticleView& particles, std::int64_t n, double dt, const Geometry& geometry) {
  Particle p = particles.load(n);
  p.position += dt * p.velocity;
  const auto is_inside = [&](int axis) {
    return p.position[axis] >= geometry.lower[axis] && p.position[axis] < geometry.upper[axis];
  };
  if (!is_inside(0) || !is_inside(1) || !is_inside(2)) return false;
  particles.store_reals<0, 3>(n, p);
  return true;
}

// Every rank follows all orbits, and the first books them.
std::vector<Particle> sinks_after(double dt, State& state) {
  std::vector<Particle> sinks = all_sinks(state);
  if (sinks.empty()) return sinks;
  Totals unused(book_slots);
  physics::advance_orbits(sinks, dt, state.settings, {state.mesh().ranks().is_root() ? state.host_books : unused},
                          state.mesh().ranks());
  return sinks;
}

}  // namespace

std::vector<Particle> all_sinks(const State& state) {
  if (!state.particles.exist()) return {};
  return gather_by_id(state.particles.read_kind(Kind::sink), state.mesh().ranks());
}

void drift_particles(State& state, double dt, bool has_self_gravity) {
  if (!state.particles.exist()) return;
  GravitySettings gravity = state.settings.gravity;
  if (!has_self_gravity) gravity.sources = GravitySources::none;
  const DeviceArray<Particle> sinks(gravity.has_sources() ? sinks_after(dt, state) : std::vector<Particle>{});
  const SinkList list{sinks.data(), static_cast<std::int64_t>(sinks.size())};
  const LeafView view = state.mesh().leaf_view();
  const BlockField potential = state.grid->potential(), of_sinks = state.grid->sink_potential();
  const ParticleView particles = state.particles.view();
  const TallyView books = state.books.view();
  for_particles(
      "drift", state.mesh(), particles, KOKKOS_LAMBDA(const ParticleLane& lane) {
        Tally tally(books, lane.worker);
        for (std::int64_t n = lane.begin; n < lane.end; ++n) {
          if (particles.kinds[n] == Kind::sink && gravity.has_sources()) {
            if (list.give_to(particles, n)) continue;
          } else if (drift_inside(particles, n, dt, view.geometry)) {
            continue;
          } else if (Particle p = particles.load(n); physics::drift_in(gravity.external, p, dt, view.geometry, tally)) {
            particles.store_reals<0, 6>(n, p);
            continue;
          }
          particles.slots[n] = removed;
          if (!gravity.has_sources()) continue;
          const Particle before = particles.load(n);
          const BlockInfo block = view.blocks[lane.slot];
          const Int3 host = view.geometry.cell_of(block.level, before.position) - block.first_cell;
          physics::book_escape(before, potential(lane.slot, host)[0], of_sinks.value_or_zero(lane.slot, host),
                               view.geometry, block.level, tally);
        }
      });
  state.particles.settle(state.mesh());
  open_clouds(state);
}

void replace_sinks(State& state, const std::vector<Particle>& sinks) {
  state.particles.carry_spin();
  const DeviceArray<Particle> on_device(sinks);
  const SinkList list{on_device.data(), static_cast<std::int64_t>(sinks.size())};
  const ParticleView particles = state.particles.view();
  for_indices(
      "replace sinks", particles.count, KOKKOS_LAMBDA(std::int64_t n, const Worker&) {
        if (particles.kinds[n] == Kind::sink && !list.give_to(particles, n)) particles.slots[n] = removed;
      });
  state.particles.settle(state.mesh());
  open_clouds(state);
}

}  // namespace bettong::gpu
