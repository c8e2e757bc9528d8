#include "physics/sinks/orbits.hpp"

#include "core/error.hpp"
#include "physics/gravity/potential_energy.hpp"
#include "physics/sinks/images.hpp"
#include "physics/sinks/many_sinks.hpp"
#include "physics/sinks/substeps.hpp"

namespace bettong::physics {

namespace {

constexpr std::size_t most_neighbours = 32;  // where there are many sinks, a neighbourhood shrinks to fewer

void kick_by_far_images(Bodies& bodies, double dt, const Geometry& geometry) {
  const FarField field = far_field(bodies, geometry);
  for (std::size_t n = 0; n < bodies.size(); ++n) bodies[n].velocity += dt * field.accelerations[n];
}

}  // namespace

void advance_orbits(std::vector<Particle>& sinks, double dt, const Settings& settings, HostBooks books,
                    const Communicator& ranks) {
  const Geometry& geometry = settings.mesh.geometry;
  Bodies bodies = with_mirror_images(sinks, geometry);
  if (sinks.size() > most_summed_directly) {
    advance_many(bodies, sinks.size(), dt, settings, books, ranks);
  } else {
    kick_by_far_images(bodies, 0.5 * dt, geometry);
    advance_bodies(bodies, dt, periods_of(geometry), Softening(settings));
    kick_by_far_images(bodies, 0.5 * dt, geometry);
  }

  std::vector<Particle> staying;
  bool meets_face = false;
  for (std::size_t n = 0; n < sinks.size(); ++n) {
    const Real3 gain = bodies[n].velocity - sinks[n].velocity;
    book_gravity(books, sinks[n].mass * gain, sinks[n].mass * dot(sinks[n].velocity + 0.5 * gain, gain));
    sinks[n].position = bodies[n].position;
    sinks[n].velocity = bodies[n].velocity;
    meets_face = meets_face || !geometry.contains(sinks[n].position);
    if (Particle sink = sinks[n]; drift_in(settings.gravity.external, sink, 0, geometry, books))
      staying.push_back(sink);
  }
  if (meets_face) {
    const double after = energy_between(staying, settings, ranks);
    books.add(slot_of(Gauge::potential_given), after - energy_between(sinks, settings, ranks));
  }
  sinks = std::move(staying);
}

double energy_between(const std::vector<Particle>& sinks, const Settings& settings, const Communicator& ranks) {
  if (sinks.empty()) return 0;
  const Bodies bodies = with_mirror_images(sinks, settings.mesh.geometry);
  if (sinks.size() > most_summed_directly) return energy_by_tree(bodies, sinks.size(), settings, ranks);
  const Real3 period = periods_of(settings.mesh.geometry);
  const Softening softening(settings);
  double energy = far_field(bodies, settings.mesh.geometry).energy;
  for (std::size_t i = 0; i < bodies.size(); ++i)
    for (std::size_t j = 0; j < i; ++j) {
      const Real3 r = separation(bodies[i], bodies[j], period);
      if (dot(r, r) == 0 && softening.length == 0)
        throw RunError("two sinks, or one and its mirror image, are in one place. Move them, or raise sink.softening.");
      energy -= constants::G * bodies[i].mass * bodies[j].mass * softening.depth(dot(r, r));
    }
  return energy * static_cast<double>(sinks.size()) / static_cast<double>(bodies.size());
}

// The speed of a sink's neighbourhood, plus what its own would be once it had climbed out of that.
double sink_rate(const std::vector<Particle>& sinks, const BlockTree& tree, const Settings& settings) {
  const Bodies bodies = with_mirror_images(sinks, tree.geometry());
  const Real3 period = periods_of(tree.geometry());
  const Softening softening(settings);
  for (const Particle& sink : sinks)
    if (!is_finite(sink.position.x + sink.position.y + sink.position.z)) return never;
  const Octree neighbours(bodies, period);
  double rate = 0;
  for (std::size_t i = 0; i < sinks.size(); ++i) {
    const double dx = tree.geometry().spacing(tree[tree.leaf_at(sinks[i].position)].level);
    double mass = bodies[i].mass, depth = 0;
    Real3 momentum;  // in this sink's frame
    const std::size_t most = sinks.size() > most_summed_directly ? most_neighbours : SIZE_MAX;
    std::vector<int> near = neighbours.near(bodies[i].position, dx, most);
    for (double reach = 0.5 * dx; near.size() >= most && reach > 1e-6 * dx; reach *= 0.5)
      near = neighbours.near(bodies[i].position, reach, most);
    for (const std::size_t j : near) {
      const Real3 r = separation(bodies[i], bodies[j], period);
      if (j == i || dot(r, r) >= square(0.99 * dx)) continue;  // round-off must not decide for sinks a cell apart
      mass += bodies[j].mass;
      momentum += bodies[j].mass * (bodies[j].velocity - bodies[i].velocity);
      depth += constants::G * bodies[j].mass * softening.depth(dot(r, r));
    }
    Particle centre = sinks[i];
    centre.velocity += momentum / mass;
    const double own = square_root(maximum(dot(momentum / mass, momentum / mass) - 2 * depth, 0));
    rate = maximum(rate, rate_of(axial_speed(centre) + own, dx));
  }
  return rate;
}

}  // namespace bettong::physics
