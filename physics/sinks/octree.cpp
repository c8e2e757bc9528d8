// Barnes & Hut (1986), with quadrupoles.
#include "physics/sinks/octree.hpp"

#include "core/error.hpp"

namespace bettong::physics {
namespace {

constexpr int leaf_size = 8;
constexpr int key_levels = 21;

std::uint64_t morton_key(const Real3& in_cube) {
  std::uint64_t key = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const auto index = static_cast<std::uint64_t>(minimum(in_cube[axis] * (1 << key_levels), (1 << key_levels) - 1));
    for (int bit = 0; bit < key_levels; ++bit) key |= ((index >> bit) & 1) << (3 * bit + axis);
  }
  return key;
}

template <class Position>
std::pair<Real3, Real3> bounds_of(int begin, int end, Position position) {
  Real3 least = position(begin), most = least;
  for (int n = begin; n < end; ++n)
    for (int axis = 0; axis < 3; ++axis) {
      least[axis] = minimum(least[axis], position(n)[axis]);
      most[axis] = maximum(most[axis], position(n)[axis]);
    }
  return {least, most};
}

}  // namespace

Octree::Octree(const Bodies& bodies, const Real3& period) : bodies_(bodies), period_(period), place_(bodies.size()) {
  const int count = static_cast<int>(bodies.size());
  if (count == 0) return;
  for (const Body& body : bodies)
    if (!is_finite(body.position.x + body.position.y + body.position.z))
      throw RunError("a sink's position is not finite.");
  const auto [corner, most] = bounds_of(0, count, [&](int n) { return bodies[n].position; });
  const double side = std::max({most.x - corner.x, most.y - corner.y, most.z - corner.z, 1e-100});
  std::vector<std::pair<std::uint64_t, int>> sorted(count);
  for (int n = 0; n < count; ++n) sorted[n] = {morton_key((bodies[n].position - corner) / side), n};
  std::sort(sorted.begin(), sorted.end());
  std::vector<std::uint64_t> keys;
  for (const auto& [key, body] : sorted) {
    place_[body] = static_cast<int>(keys.size());
    keys.push_back(key);
    order_.push_back(body);
    points_.push_back({bodies[body].position, bodies[body].mass});
  }
  build(keys, 0, count, 0, corner, side);
}

void Octree::build(const std::vector<std::uint64_t>& keys, int begin, int end, int depth, const Real3& corner,
                   double side) {
  Node node;
  node.begin = begin;
  node.end = end;
  const auto [least, most] = bounds_of(begin, end, [&](int n) { return points_[n].position; });
  node.half = 0.5 * (most - least);
  node.middle = least + node.half;
  Real3 moment;
  for (int n = begin; n < end; ++n) {
    node.mass += points_[n].mass;
    moment += points_[n].mass * (points_[n].position - node.middle);
  }
  node.centre = node.middle + moment / node.mass;
  for (int n = begin; n < end; ++n) {
    const Real3 x = points_[n].position - node.centre;
    node.squares += points_[n].mass * Real3{x.x * x.x, x.y * x.y, x.z * x.z};
    node.products += points_[n].mass * Real3{x.y * x.z, x.z * x.x, x.x * x.y};
  }
  const Real3 off_centre = node.centre - (corner + 0.5 * Real3{side, side, side});
  node.opening = 2 * side + square_root(dot(off_centre, off_centre));
  const std::size_t own = nodes_.size();
  nodes_.push_back(node);

  const int shift = 3 * (key_levels - 1 - depth);
  for (int first = begin, last = begin; end - begin > leaf_size && depth < key_levels && first < end; first = last) {
    while (last < end && keys[last] >> shift == keys[first] >> shift) ++last;
    const Int3 octant = octant_offset(static_cast<int>((keys[first] >> shift) & 7));
    build(keys, first, last, depth + 1, corner + (0.5 * side) * Real3{1.0 * octant.x, 1.0 * octant.y, 1.0 * octant.z},
          0.5 * side);
  }
  nodes_[own].next = static_cast<int>(nodes_.size());
}

double Octree::gap_squared(const Node& node, const Real3& place) const {
  const Real3 r = nearest_image(node.middle - place, period_);
  const auto gap = [&](int axis) { return square(maximum(magnitude(r[axis]) - node.half[axis], 0)); };
  return gap(0) + gap(1) + gap(2);
}

std::vector<int> Octree::near(const Real3& place, double radius, std::size_t most) const {
  std::vector<int> found;
  const double reach = square(1.001 * radius);  // round-off in a box must not hide a body
  for (int n = 0; n < static_cast<int>(nodes_.size()) && found.size() < most;) {
    const Node& node = nodes_[n];
    const bool is_near = gap_squared(node, place) <= reach;
    for (int at = node.begin; is_near && node.next == n + 1 && at < node.end; ++at)
      if (const Real3 r = nearest_image(points_[at].position - place, period_); dot(r, r) <= reach)
        found.push_back(order_[at]);
    n = is_near ? n + 1 : node.next;
  }
  std::sort(found.begin(), found.end());
  return found;
}

std::vector<int> Octree::places_of(const std::vector<int>& group) const {
  std::vector<int> places(group.size());
  std::transform(group.begin(), group.end(), places.begin(), [&](int body) { return place_[body]; });
  std::sort(places.begin(), places.end());
  return places;
}

Pull Octree::pull_on(int body, const std::vector<int>& group_places, const Softening& softening,
                     const Screening& screening) const {
  const Real3 place = bodies_[body].position;
  const bool repeats = screening.acts();
  const double range = square(maximum(screening.range(), softening.length));
  const auto towards = [&](const Real3& other) {
    return repeats ? nearest_image(other - place, period_) : other - place;
  };
  const double caution = repeats ? 1.3 : 1;  // there far pulls cancel, and their errors do not
  Real3 pull;
  double depth = 0;
  auto member = group_places.begin();  // the first that the walk has not passed
  for (int n = 0; n < static_cast<int>(nodes_.size());) {
    const Node& node = nodes_[n];
    const bool has_member = member != group_places.end() && *member < node.end;
    const Real3 r = towards(node.centre);
    const double r2 = dot(r, r);
    if (!has_member && repeats && gap_squared(node, place) > range) {
      n = node.next;
    } else if (!has_member && r2 > square(caution * node.opening) &&
               r2 > square(0.87 * node.opening + softening.length)) {
      const Radial f = screening.screened(r2);
      const Real3 &s = node.squares, &p = node.products;
      const Real3 turned{s.x * r.x + p.z * r.y + p.y * r.z, p.z * r.x + s.y * r.y + p.x * r.z,
                         p.y * r.x + p.x * r.y + s.z * r.z};
      const double along_r = dot(r, turned), trace = s.x + s.y + s.z;
      depth += node.mass * f[0] + 0.5 * (f[2] * along_r - f[1] * trace);
      pull += (node.mass * f[1] + 0.5 * (f[3] * along_r - f[2] * trace)) * r - f[2] * turned;
      n = node.next;
    } else {
      for (int at = node.begin; node.next == n + 1 && at < node.end; ++at) {
        const bool is_member = member != group_places.end() && *member == at;
        member += is_member ? 1 : 0;
        if (order_[at] == body || (is_member && !repeats)) continue;
        const Real3 x =
            is_member ? separation(bodies_[body], bodies_[order_[at]], period_) : towards(points_[at].position);
        const double x2 = dot(x, x);
        const Radial in_waves = repeats ? screening.in_waves(x2) : Radial{};
        depth += points_[at].mass * ((is_member ? 0 : softening.depth(x2)) - in_waves[0]);
        pull += (points_[at].mass * ((is_member ? 0 : softening.pull(x2)) - in_waves[1])) * x;
      }
      ++n;
    }
  }
  return {constants::G * pull, -constants::G * depth};
}

int Links::first_of(int member) {
  while (leader_[member] != member) {
    leader_[member] = leader_[leader_[member]];
    member = leader_[member];
  }
  return member;
}

void Links::link(int one, int other) {
  const int a = first_of(one), b = first_of(other);
  leader_[std::max(a, b)] = std::min(a, b);
}

std::vector<std::vector<int>> Links::groups() {
  std::vector<std::vector<int>> groups;
  std::vector<std::size_t> group_of(leader_.size());
  for (int n = 0; n < static_cast<int>(leader_.size()); ++n) {
    if (first_of(n) == n) {
      group_of[n] = groups.size();
      groups.emplace_back();
    }
    groups[group_of[first_of(n)]].push_back(n);
  }
  return groups;
}

}  // namespace bettong::physics
