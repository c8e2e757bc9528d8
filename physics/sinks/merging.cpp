#include "physics/sinks/merging.hpp"

#include <tuple>

#include "physics/particles/motion.hpp"
#include "physics/sinks/octree.hpp"

namespace bettong::physics {

namespace {

Real3 periodic_widths(const Geometry& geometry) {
  Real3 widths;
  for (int axis = 0; axis < 3; ++axis)
    if (geometry.is_periodic(axis)) widths[axis] = geometry.upper[axis] - geometry.lower[axis];
  return widths;
}

template <class Term>
double exact_sum(const std::vector<Particle>& parts, Term term) {
  repro::ExactTotal total;
  for (const Particle& part : parts) total.add(term(part));
  return total.rounded();
}

template <class Term>
Real3 exact_vector_sum(const std::vector<Particle>& parts, Term term) {
  const auto along_axis = [&](int axis) { return exact_sum(parts, [&](const Particle& p) { return term(p)[axis]; }); };
  return {along_axis(0), along_axis(1), along_axis(2)};
}

Particle merged(std::vector<Particle> parts, const Geometry& geometry, const Declarations& declared, HostBooks books) {
  Particle whole = *std::max_element(parts.begin(), parts.end(),
                                     [](const Particle& a, const Particle& b) { return a.mass < b.mass; });
  // Measured from a part that does not depend on the ids.
  const Real3 origin =
      std::min_element(parts.begin(), parts.end(), [](const Particle& a, const Particle& b) {
        return std::tie(a.position.z, a.position.y, a.position.x) < std::tie(b.position.z, b.position.y, b.position.x);
      })->position;
  for (Particle& part : parts) part.position = nearest_image(part.position - origin, periodic_widths(geometry));

  whole.mass = exact_sum(parts, [](const Particle& p) { return p.mass; });
  whole.accretion_rate = exact_sum(parts, [](const Particle& p) { return p.accretion_rate; });
  whole.velocity = exact_vector_sum(parts, [](const Particle& p) { return p.mass * p.velocity; }) / whole.mass;
  const Real3 centre = exact_vector_sum(parts, [](const Particle& p) { return p.mass * p.position; }) / whole.mass;
  whole.spin = exact_vector_sum(parts, [&](const Particle& p) {
    return p.spin + p.mass * cross(p.position - centre, p.velocity - whole.velocity);
  });
  for (std::size_t n = 0; n < declared.columns.size(); ++n)
    if (declared.columns[n].merges == Merges::sum)
      whole.columns[n] = exact_sum(parts, [&](const Particle& p) { return p.columns[n]; });
  whole.position = origin + centre;
  for (int axis = 0; axis < 3; ++axis)
    if (!geometry.is_periodic(axis))
      whole.position[axis] = std::clamp(whole.position[axis], geometry.lower[axis], geometry.upper[axis]);
  drift(whole, 0, geometry, books);  // across periodic faces

  books.add(slot_of(Entry::sink_energy, column::energy), kinetic_energy(whole));
  for (const Particle& part : parts) books.add(slot_of(Entry::sink_energy, column::energy), -kinetic_energy(part));
  books.add(slot_of(Gauge::sinks_merged), static_cast<double>(parts.size() - 1));
  return whole;
}

}  // namespace

void merge_sinks(std::vector<Particle>& sinks, const BlockTree& tree, const Settings& settings, HostBooks books,
                 const std::function<void(const Particle& part, std::uint64_t into)>& on_merger) {
  const Geometry& geometry = tree.geometry();
  const Real3 widths = periodic_widths(geometry);
  const Softening softening(settings);
  std::vector<double> reach(sinks.size());
  for (std::size_t n = 0; n < sinks.size(); ++n)
    reach[n] = settings.sink.kernel_radius * geometry.spacing(tree[tree.leaf_at(sinks[n].position)].level);
  const auto merges = [&](int i, int j) {
    const Real3 r = nearest_image(sinks[j].position - sinks[i].position, widths),
                v = sinks[j].velocity - sinks[i].velocity;
    return dot(r, r) <= square(minimum(reach[i], reach[j])) && dot(r, v) <= 0 &&
           0.5 * dot(v, v) < constants::G * (sinks[i].mass + sinks[j].mass) * softening.depth(dot(r, r));
  };
  Bodies bodies;
  for (const Particle& sink : sinks) bodies.push_back({sink.mass, sink.position, sink.velocity, sink.position});
  const Octree neighbours(bodies, widths);
  Links links(sinks.size());
  for (int i = 0; i < static_cast<int>(sinks.size()); ++i)
    for (const int j : neighbours.near(sinks[i].position, reach[i]))
      if (j > i && merges(i, j)) links.link(i, j);
  std::vector<Particle> left;
  for (const std::vector<int>& group : links.groups()) {
    std::vector<Particle> parts(group.size());
    std::transform(group.begin(), group.end(), parts.begin(), [&](int n) { return sinks[n]; });
    left.push_back(parts.size() == 1 ? parts[0] : merged(parts, geometry, settings.declared, books));
    for (const Particle& part : parts)
      if (on_merger && part.id != left.back().id) on_merger(part, left.back().id);
  }
  std::sort(left.begin(), left.end(), [](const Particle& a, const Particle& b) { return a.id < b.id; });
  sinks = std::move(left);
}

}  // namespace bettong::physics
