// Collisionless particles of equal mass at random places, in thin gas.
#include "core/repro/random.hpp"
#include "problems/problem.hpp"

namespace bettong::problems {

Problem swarm(const io::Section& in, const Settings& settings) {
  namespace d = io::dimension;
  const std::int64_t count = in.integer("count", io::required, {0, 2e9}, "The number of particles.");
  const double mass = in.number("mass", d::mass, io::required, io::positive, "Their total mass.");
  const double speed =
      in.number("speed", d::velocity, 0, io::not_negative, "Each velocity component is uniform up to this size.");
  const auto radius = in.optional_number("radius", d::length, io::positive,
                                         "Half the width of their cube. By default they fill the box.");
  const Geometry geometry = settings.mesh.geometry;
  const Real3 half = radius ? Real3{*radius, *radius, *radius} : 0.5 * (geometry.upper - geometry.lower);
  const double gas_density = 1e-10 * mass / geometry.total_volume();
  const auto make = [=, seed = settings.seed](const Communicator& ranks) {
    std::uint64_t n = ranks.share_begin(count);
    std::vector<Particle> particles(ranks.share_end(count) - n);
    for (Particle& particle : particles) {
      repro::RandomStream random(seed, repro::Purpose::initial_conditions, n++, 0, {});
      particle.mass = particle.birth_mass = mass / static_cast<double>(count);
      for (int axis = 0; axis < 3; ++axis) {
        particle.position[axis] = geometry.middle()[axis] + half[axis] * (2 * random.uniform() - 1);
        particle.velocity[axis] = speed * (2 * random.uniform() - 1);
      }
    }
    return particles;
  };
  return {[=](const Real3& /*centre*/, double /*dx*/) {
            return GasPoint{gas_density, {}, gas_density};
          },
          InGroups{{make}, static_cast<double>(count)}};
}

}  // namespace bettong::problems
