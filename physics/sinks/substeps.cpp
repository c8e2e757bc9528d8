// Groups that are slow to affect each other exchange kicks, and each halves its step until it falls apart too (Jaenes,
// Pelupessy & Portegies Zwart 2014). A small group takes leapfrog steps that are extrapolated to eighth order.
#include "physics/sinks/substeps.hpp"

#include <array>

#include "core/error.hpp"

namespace bettong::physics {

namespace {

using constants::G;

constexpr int small_group = 8;
constexpr double slow_share = 0.02;      // of a pair's time, that a step with plain kicks may take
constexpr double substep_share = 0.125;  // and an extrapolated one
constexpr double most_pairs = 1e9;       // that one call looks at: some minutes

// The square of one over the time in which a pair's force changes.
double rate_squared(const Real3& r, const Real3& v, double mass, const Softening& softening) {
  const double r2 = maximum(dot(r, r), square(softening.length));
  const double rate = (dot(v, v) + G * mass / square_root(r2)) / r2;
  return r2 < 1.5 * square(softening.length) ? 16 * rate : rate;  // the force is less smooth where the softening ends
}

class Substeps {
 public:
  Substeps(Bodies& bodies, const Real3& period, const Softening& softening)
      : bodies_(bodies), period_(period), softening_(softening) {}

  void advance(const std::vector<int>& members, double dt) {
    const int count = static_cast<int>(members.size());
    if (count <= small_group) return advance_small(members, dt);
    std::vector<std::vector<int>> groups = linked_groups(count, [&](int i, int j) {
      const Body &a = bodies_[members[i]], &b = bodies_[members[j]];
      return checked_rate(separation(a, b, period_), b.velocity - a.velocity, a.mass + b.mass) * dt * dt >
             square(slow_share);
    });
    if (groups.size() == 1) {
      for (int half = 0; half < 2; ++half) advance(members, 0.5 * dt);
      return;
    }
    for (std::vector<int>& group : groups)
      for (int& member : group) member = members[member];
    kick_between(groups, 0.5 * dt);
    for (const std::vector<int>& group : groups) advance(group, dt);
    kick_between(groups, 0.5 * dt);
  }

 private:
  using Vectors = std::array<Real3, small_group>;

  // A small group, with the separations of its pairs in place of positions.
  struct Group {
    int count;
    std::array<double, small_group> mass;
    Vectors velocity;
    std::array<Vectors, small_group> separation;

    template <class Visit>
    void for_each_pair(Visit visit) const {
      for (int i = 0; i < count; ++i)
        for (int j = 0; j < i; ++j) visit(i, j);
    }
  };

  double checked_rate(const Real3& r, const Real3& v, double mass) {
    const double rate = rate_squared(r, v, mass, softening_);
    if (!(rate < never) || ++pairs_seen_ > most_pairs)
      throw RunError("an orbit of sinks is too tight to follow. Raise sink.softening, or set sink.merge.");
    return rate;
  }

  void kick_between(const std::vector<std::vector<int>>& groups, double dt) {
    for (std::size_t one = 0; one < groups.size(); ++one)
      for (std::size_t other = 0; other < one; ++other)
        for (const int i : groups[one])
          for (const int j : groups[other]) {
            const Real3 r = separation(bodies_[i], bodies_[j], period_);
            const Real3 gain = (G * dt * softening_.pull(dot(r, r))) * r;
            bodies_[i].velocity += bodies_[j].mass * gain;
            bodies_[j].velocity += -bodies_[i].mass * gain;
          }
  }

  // Adds `weight` times what `parts` leapfrog steps do beyond a straight flight. The weights sum to one.
  void add_leapfrog(const Group& group, double h, int parts, double weight, Vectors& moved, Vectors& gained) const {
    Vectors x, v;
    const double part = h / parts;
    for (int n = 0; n < parts; ++n) {
      group.for_each_pair([&](int i, int j) {
        const Real3 r =
            group.separation[i][j] + (((n + 0.5) * part) * (group.velocity[j] - group.velocity[i]) + (x[j] - x[i]));
        const Real3 gain = (G * part * softening_.pull(dot(r, r))) * r;
        v[i] += group.mass[j] * gain;
        v[j] += -group.mass[i] * gain;
      });
      for (int i = 0; i < group.count; ++i) x[i] += (n + 1 < parts ? part : 0.5 * part) * v[i];
    }
    for (int i = 0; i < group.count; ++i) {
      moved[i] += weight * x[i];
      gained[i] += weight * v[i];
    }
  }

  void advance_small(const std::vector<int>& members, double dt) {
    constexpr double weights[] = {-1.0 / 360, 16.0 / 45, -729.0 / 280, 1024.0 / 315};
    Group group{static_cast<int>(members.size()), {}, {}, {}};
    for (int i = 0; i < group.count; ++i) {
      group.mass[i] = bodies_[members[i]].mass;
      group.velocity[i] = bodies_[members[i]].velocity;
    }
    group.for_each_pair(
        [&](int i, int j) { group.separation[i][j] = separation(bodies_[members[i]], bodies_[members[j]], period_); });
    Vectors travel;
    for (double left = dt; left > 0;) {
      double rate = 0;
      group.for_each_pair([&](int i, int j) {
        rate = maximum(rate, checked_rate(group.separation[i][j], group.velocity[j] - group.velocity[i],
                                          group.mass[i] + group.mass[j]));
      });
      const double h = rate * left * left > square(substep_share) ? substep_share / square_root(rate) : left;
      Vectors moved, gained;
      for (int parts = 1; parts <= 4; ++parts) add_leapfrog(group, h, parts, weights[parts - 1], moved, gained);
      for (int i = 0; i < group.count; ++i) {
        moved[i] += h * group.velocity[i];
        travel[i] += moved[i];
        group.velocity[i] += gained[i];
      }
      group.for_each_pair([&](int i, int j) { group.separation[i][j] += moved[j] - moved[i]; });
      left -= h;
    }
    for (int i = 0; i < group.count; ++i) {
      bodies_[members[i]].position += travel[i];
      bodies_[members[i]].velocity = group.velocity[i];
    }
  }

  Bodies& bodies_;
  Real3 period_;
  Softening softening_;
  double pairs_seen_ = 0;
};

}  // namespace

void advance_bodies(Bodies& bodies, double dt, const Real3& period, const Softening& softening) {
  std::vector<int> all(bodies.size());
  std::iota(all.begin(), all.end(), 0);
  Substeps(bodies, period, softening).advance(all, dt);
}

}  // namespace bettong::physics
