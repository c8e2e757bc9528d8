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
constexpr std::size_t largest_loose = 64;  // a larger group is split, with links of half the length
constexpr int most_splits = 6;
constexpr double tight_angle = 0.1;  // a pair whose orbit turns by more in a step is never split
constexpr std::size_t slow_group = 1000;

Bodies chosen(const Bodies& bodies, const std::vector<int>& members) {
  Bodies own(members.size());
  std::transform(members.begin(), members.end(), own.begin(), [&](int n) { return bodies[n]; });
  return own;
}

Groups find_groups(const Bodies& bodies, double dt, const Settings& settings) {
  const Real3 period = periods_of(settings.mesh.geometry);
  const double softening = Softening(settings).length;
  const double longest = maximum(link_cells * settings.mesh.geometry.spacing(settings.finest_level()), softening);
  std::vector<double> tight_within(bodies.size());  // with a partner that is no heavier
  for (std::size_t n = 0; n < bodies.size() && dt > 0; ++n) {
    const double r = repro::exp(repro::log(2 * constants::G * bodies[n].mass * square(dt / tight_angle)) / 3);
    tight_within[n] = 2 * r > softening ? minimum(r, longest) : 0;
  }
  Groups done, open(1, std::vector<int>(bodies.size()));
  std::iota(open[0].begin(), open[0].end(), 0);
  for (int splits = 0; !open.empty(); ++splits)
    for (const std::vector<int>& members : std::exchange(open, {})) {
      const Bodies own = chosen(bodies, members);
      const auto reach = [&](int i) { return maximum(longest / (1 << splits), tight_within[members[i]]); };
      const auto are_linked = [&](int i, int j) {
        const Real3 r = separation(own[i], own[j], period);
        return dot(r, r) < square(reach(i));
      };
      for (std::vector<int>& group : linked_within(own, period, reach, are_linked)) {
        for (int& member : group) member = members[member];
        (group.size() > largest_loose && splits < most_splits ? open : done).push_back(std::move(group));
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
