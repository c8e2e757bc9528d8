// Noh's (1987) implosion: cold gas falls to a point at one speed, and a shock runs out through it.
#include "problems/problem.hpp"

namespace bettong::problems {

Problem noh(const io::Section& in, const Settings& settings) {
  namespace d = io::dimension;
  const double density = in.number("density", d::density, 1, io::positive, "The density.");
  const double speed = in.number("speed", d::velocity, 1, io::positive, "The inward speed.");
  const double pressure =
      in.number("pressure", d::pressure, 1e-8, io::positive, "The pressure, which stands for none.");
  const Real3 origin = in.optional_vector("centre", d::length, "The point. By default the middle of the box.")
                           .value_or(settings.mesh.geometry.middle());
  return {[=](const Real3& centre, double /*dx*/) {
    const double radius = square_root(dot(centre - origin, centre - origin));
    return GasPoint{density, radius > 0 ? (speed / radius) * (origin - centre) : Real3{}, pressure};
  }};
}

}  // namespace bettong::problems
