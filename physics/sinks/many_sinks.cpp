#include "physics/sinks/many_sinks.hpp"

#include <utility>

#include "core/error.hpp"
#include "physics/gravity/gravity_faces.hpp"
#include "physics/sinks/images.hpp"
#include "physics/sinks/substeps.hpp"

namespace bettong::physics {
namespace {

using Groups = std::vector<std::vector<int>>;

constexpr double link_cells = 4;           // of the finest level
constexpr std::size_t largest_loose = 8;   // a larger group is split, with links of half the length
constexpr int most_splits = 5;             // and then only strong pairs stay linked
constexpr double tight_angle = 0.1;        // by which the orbit of a strong pair turns in a step
constexpr double strong_depth = 1.0 / 30;  // its potential at the closest, over the square of its speed
constexpr std::size_t slow_group = 1000;

Bodies chosen(const Bodies& bodies, const std::vector<int>& members) {
  Bodies own(members.size());
  std::transform(members.begin(), members.end(), own.begin(), [&](int n) { return bodies[n]; });
  return own;
}

// Hard binaries, and encounters that deflect within the step. Plain kicks would spoil them.
Links strong_pairs(const Bodies& bodies, const Octree& tree, double dt, const Settings& settings) {
  const Real3 period = periods_of(settings.mesh.geometry);
  const double softening = Softening(settings).length, dx = settings.mesh.geometry.spacing(settings.finest_level());
  const auto speed = [](const Body& body) { return square_root(dot(body.velocity, body.velocity)); };
  double fastest = 0;
  for (const Body& body : bodies) fastest = maximum(fastest, speed(body));
  Links links(bodies.size());
  for (const int i : tree.order()) {
    const Body& body = bodies[i];
    const double cubed = 2 * constants::G * body.mass * square(dt / tight_angle);  // with a partner that is no heavier
    const double tight = cubed > 0 ? minimum(repro::exp(repro::log(cubed) / 3), link_cells * dx) : 0;
    if (2 * tight <= softening) continue;
    for (const int j : tree.near(body.position, tight + minimum((speed(body) + fastest) * dt, dx))) {
      const Real3 r = separation(body, bodies[j], period), v = bodies[j].velocity - body.velocity;
      const Real3 closest = r + (dot(r, v) < 0 ? minimum(-dot(r, v) / dot(v, v), dt) : 0) * v;
      const double gap = maximum(square_root(dot(closest, closest)), 0.5 * softening);
      if (gap < tight && constants::G * (body.mass + bodies[j].mass) > strong_depth * gap * dot(v, v)) links.link(i, j);
    }
  }
  return links;
}

// A search for loose links may stop once it shows that a group is too large, so crowds cost no more than their number.
Groups find_groups(const Bodies& bodies, double dt, const Settings& settings) {
  const Real3 period = periods_of(settings.mesh.geometry);
  const Links strong = strong_pairs(bodies, Octree(bodies, period), dt, settings);
  Bodies halfway = bodies;  // links judged at the start are not symmetric in time, and the energy would drift
  for (Body& body : halfway) body.position += (0.5 * dt) * body.velocity;
  const Octree tree(halfway, period);
  double length =
      maximum(link_cells * settings.mesh.geometry.spacing(settings.finest_level()), Softening(settings).length);
  Groups done;
  std::vector<bool> is_done(bodies.size());
  for (int splits = 0; splits <= most_splits; ++splits, length *= 0.5) {
    Links links = strong;
    for (const int i : tree.order())
      if (!is_done[i] && splits < most_splits)
        for (const int j : tree.near(halfway[i].position, length, largest_loose + 1)) links.link(i, j);
    for (std::vector<int>& group : links.groups()) {
      if (is_done[group[0]] || (group.size() > largest_loose && splits < most_splits)) continue;
      for (const int member : group) is_done[member] = true;
      done.push_back(std::move(group));
    }
  }
  return done;
}

// From all bodies outside each sink's group, without Ewald's waves. With no groups each stands alone.
std::vector<Pull> pulls_on_sinks(const Bodies& bodies, std::size_t count, const Groups& groups,
                                 const Settings& settings, const Communicator& ranks) {
  const Octree tree(bodies, periods_of(settings.mesh.geometry));
  const Screening screening(ewald_alpha(settings.mesh.geometry));
  const Softening softening(settings);
  Groups places;
  std::vector<std::size_t> group_of(bodies.size());
  for (const std::vector<int>& group : groups) {
    for (const int member : group) group_of[member] = places.size();
    places.push_back(tree.places_of(group));
  }
  std::vector<int> sinks;
  std::copy_if(tree.order().begin(), tree.order().end(), std::back_inserter(sinks),
               [&](int n) { return static_cast<std::size_t>(n) < count; });
  std::vector<Pull> mine, pulls(count);
  for (std::size_t n = ranks.share_begin(count); n < ranks.share_end(count); ++n)
    mine.push_back(tree.pull_on(sinks[n], groups.empty() ? tree.places_of({sinks[n]}) : places[group_of[sinks[n]]],
                                softening, screening));
  const std::vector<Pull> all = ranks.gather(mine);
  for (std::size_t n = 0; n < count; ++n) {
    if (!is_finite(all[n].potential))
      throw RunError("two sinks, or one and its mirror image, are in one place. Move them, or raise sink.softening.");
    pulls[sinks[n]] = all[n];
  }
  return pulls;
}

// A tree's forces are not equal and opposite, so their mean is taken out where no plane of symmetry can push.
std::vector<Real3> accelerations_between(const Bodies& bodies, std::size_t count, const Groups& groups,
                                         const Settings& settings, const Communicator& ranks) {
  const std::vector<Pull> pulls = pulls_on_sinks(bodies, count, groups, settings, ranks);
  std::vector<Real3> accelerations = wave_field(bodies, settings.mesh.geometry).accelerations;
  accelerations.resize(count);
  repro::ExactTotal mass, force[3];
  for (std::size_t n = 0; n < count; ++n) {
    accelerations[n] += pulls[n].acceleration;
    mass.add(bodies[n].mass);
    for (int axis = 0; axis < 3; ++axis) force[axis].add(bodies[n].mass * accelerations[n][axis]);
  }
  const WallWeights walls = wall_weights(settings.mesh.geometry);
  Real3 mean;
  for (int axis = 0; axis < 3; ++axis)
    if (!walls.mirrors(axis, -1) && !walls.mirrors(axis, 1)) mean[axis] = force[axis].rounded() / mass.rounded();
  for (Real3& acceleration : accelerations) acceleration = acceleration - mean;
  return accelerations;
}

struct Moved {
  std::size_t sink;
  Body body;
};

// Each rank takes a stretch of the groups, by their numbers of pairs.
void advance_groups(Bodies& bodies, std::size_t count, const Groups& groups, double dt, const Settings& settings,
                    const Communicator& ranks) {
  const auto cost = [&](const std::vector<int>& group) {
    return static_cast<std::size_t>(group[0]) < count ? group.size() * group.size() : 0;
  };
  std::uint64_t total = 0, before = 0;
  for (const std::vector<int>& group : groups) total += cost(group);
  std::vector<Moved> mine;
  ranks.together([&] {
    for (const std::vector<int>& group : groups) {
      const std::uint64_t place = std::exchange(before, before + cost(group));
      if (cost(group) == 0 || place < ranks.share_begin(total) || place >= ranks.share_end(total)) continue;
      Bodies own = chosen(bodies, group);
      if (own.size() == 1)
        own[0].position += dt * own[0].velocity;
      else
        advance_bodies(own, dt, periods_of(settings.mesh.geometry), Softening(settings));
      for (std::size_t n = 0; n < group.size() && static_cast<std::size_t>(group[n]) < count; ++n)
        mine.push_back({static_cast<std::size_t>(group[n]), own[n]});
    }
  });
  for (const Moved& moved : ranks.gather(mine)) bodies[moved.sink] = moved.body;
}

}  // namespace

void advance_many(Bodies& bodies, std::size_t count, double dt, const Settings& settings, HostBooks books,
                  const Communicator& ranks) {
  const Groups groups = find_groups(bodies, dt, settings);
  for (const std::vector<int>& group : groups)
    if (group.size() > slow_group) books.add(slot_of(Gauge::sinks_in_large_groups), static_cast<double>(group.size()));
  const auto mirror_again = [&] {
    bodies.resize(count);
    bodies = with_mirror_images(std::move(bodies), settings.mesh.geometry);
  };
  const auto kick = [&] {
    const std::vector<Real3> accelerations = accelerations_between(bodies, count, groups, settings, ranks);
    for (std::size_t n = 0; n < count; ++n) bodies[n].velocity += (0.5 * dt) * accelerations[n];
  };
  kick();
  mirror_again();
  advance_groups(bodies, count, groups, dt, settings, ranks);
  mirror_again();
  kick();
}

std::vector<Real3> accelerations_by_tree(const Bodies& bodies, std::size_t count, const Settings& settings,
                                         const Communicator& ranks) {
  return accelerations_between(bodies, count, {}, settings, ranks);
}

double energy_by_tree(const Bodies& bodies, std::size_t count, const Settings& settings, const Communicator& ranks) {
  double energy = wave_field(bodies, settings.mesh.geometry).energy * static_cast<double>(count) /
                  static_cast<double>(bodies.size());
  const std::vector<Pull> pulls = pulls_on_sinks(bodies, count, {}, settings, ranks);
  for (std::size_t n = 0; n < count; ++n) energy += 0.5 * bodies[n].mass * pulls[n].potential;
  return energy;
}

}  // namespace bettong::physics
