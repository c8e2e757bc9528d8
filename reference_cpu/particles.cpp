#include "reference_cpu/particles.hpp"

#include "physics/gravity/potential_energy.hpp"
#include "physics/sinks/orbits.hpp"

namespace bettong::reference {

namespace {

// Gives a sink the values that the list has for it. Returns whether it has any.
bool take_from(const std::vector<Particle>& sinks, Particle& sink) {
  const auto found =
      std::partition_point(sinks.begin(), sinks.end(), [&](const Particle& p) { return p.id < sink.id; });
  const bool has_any = found != sinks.end() && found->id == sink.id;
  if (has_any) sink = *found;
  return has_any;
}

std::vector<Particle> sinks_after(double dt, State& state) {
  std::vector<Particle> sinks = state.sinks();
  Totals booked(book_slots);
  physics::advance_orbits(sinks, dt, state.settings, {booked});
  for (int slot = 0; slot < book_slots; ++slot)
    for (const double term : booked[slot].terms()) state.books.add(slot, term);
  return sinks;
}

}  // namespace

void drift(State& state, double dt, bool has_self_gravity) {
  GravitySettings gravity = state.settings.gravity;
  if (!has_self_gravity) gravity.sources = GravitySources::none;
  const std::vector<Particle> sinks = gravity.has_sources() ? sinks_after(dt, state) : std::vector<Particle>{};
  std::vector<Particle> staying;
  for (const Particle& before : state.particles) {
    Particle p = before;
    if (p.kind == Kind::sink && gravity.has_sources()
            ? take_from(sinks, p)
            : physics::drift_in(gravity.external, p, dt, state.geometry(), state.books)) {
      staying.push_back(p);
    } else if (gravity.has_sources()) {
      const int level = state.levels.level_at(before.position);
      const Int3 host = state.geometry().cell_of(level, before.position);
      physics::book_escape(before, state.potential[level](host)[0], state.of_sinks(level, host), state.geometry(),
                           level, state.books);
    }
  }
  state.particles = staying;
}

void replace_sinks(State& state, const std::vector<Particle>& sinks) {
  std::vector<Particle> staying;
  for (Particle p : state.particles)
    if (p.kind != Kind::sink || take_from(sinks, p)) staying.push_back(p);
  state.particles = staying;
}

}  // namespace bettong::reference
