#include "app/run/newborn.hpp"

#include <algorithm>

#include "physics/particles/motion.hpp"
#include "physics/stars/population.hpp"

namespace bettong::app {

void add_newborn(std::vector<Particle> particles, Engine& engine, std::uint64_t& next_id) {
  const Communicator& ranks = engine.ranks();
  const auto count = static_cast<std::int64_t>(particles.size());
  const std::int64_t total = ranks.sum_of(count);
  if (total == 0) return;
  const auto cell = [&](const Particle& p) {
    return engine.tree().geometry().cell_of(engine.tree().finest_level(), p.position);
  };
  std::stable_sort(particles.begin(), particles.end(),
                   [&](const Particle& a, const Particle& b) { return morton_less(cell(a), cell(b)); });
  std::uint64_t id = next_id + ranks.sum_before(count);
  for (Particle& particle : particles) particle.id = id++;
  next_id += total;
  engine.add_particles(std::move(particles));
}

std::vector<Particle> draw_stars(const std::vector<Cradle>& cradles, const Settings& settings, std::int64_t step,
                                 double time, Totals& books) {
  std::vector<Particle> stars;
  for (const Cradle& cradle : cradles) {
    const std::size_t first = stars.size();
    physics::draw_population(cradle, settings, step, time, stars);
    if (physics::recoils_fast(stars[first], cradle, settings)) books[slot_of(Gauge::fast_recoils)].add(1);
  }
  repro::ExactTotal* entry = &books[slot_of(Entry::star_formation, 0)];
  for (const Particle& star : stars) {
    entry[column::mass].add(star.mass);
    books[slot_of(Gauge::mass_to_stars)].add(star.mass);
    for (int axis = 0; axis < 3; ++axis) entry[column::momentum + axis].add(star.mass * star.velocity[axis]);
    entry[column::energy].add(physics::kinetic_energy(star));
  }
  return stars;
}

}  // namespace bettong::app
