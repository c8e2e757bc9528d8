#include "app/run/newborn.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "app/run/memory_estimate.hpp"
#include "core/error.hpp"
#include "physics/particles/motion.hpp"
#include "physics/stars/life.hpp"
#include "physics/stars/population.hpp"

namespace bettong::app {

void add_newborn(std::vector<Particle> particles, Engine& engine, std::uint64_t& next_id,
                 const std::function<void(const std::vector<Particle>& mine)>& on_named) {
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
  if (on_named) on_named(particles);
  engine.add_particles(std::move(particles));
}

void check_room_for_stars(const std::vector<Cradle>& cradles, const Engine& engine, const Settings& settings,
                          double particles, double available_memory) {
  constexpr double copies_at_birth = 3;  // they are drawn, sorted and logged before the engine takes them
  std::vector<std::int64_t> counts = {static_cast<std::int64_t>(cradles.size()), 0};
  for (const Cradle& cradle : cradles)
    counts[1] += static_cast<std::int64_t>(minimum(physics::population_size(cradle.mass), 1e12));
  engine.ranks().sum(counts);
  const auto stars = static_cast<double>(counts[1]);
  const double needed =
      estimated_memory(settings, static_cast<double>(engine.tree().leaf_cells()), particles + copies_at_birth * stars);
  if (counts[0] > 0 && needed > available_memory)
    throw RunError(fmt::format(
        "{} cells would form {:.3g} stars beside {:.3g} particles, which need about {:.3g} GB of memory, and the ranks "
        "have {:.3g} GB. Each massive star is a particle: use finer cells, a lower star_formation.efficiency or "
        "star_formation.converted_share, or more nodes.",
        counts[0], stars, particles, needed / 1e9, available_memory / 1e9));
}

std::vector<Particle> draw_stars(const std::vector<Cradle>& cradles, const Settings& settings, std::int64_t step,
                                 double time, Totals& books) {
  std::vector<Particle> stars;
  for (const Cradle& cradle : cradles) {
    const std::size_t first = stars.size();
    physics::draw_population(cradle, settings, step, time, stars);
    for (std::size_t n = first; n < stars.size(); ++n) {
      settings.declared.fill_columns(stars[n], time);
      if (n > first && settings.has_lives()) stars[n].columns[physics::life_column] = 0;
    }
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
