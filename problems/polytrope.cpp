// A star of polytropic index 1 in equilibrium, with rho proportional to sin(x) / x, in a thin atmosphere.
#include "core/repro/portable_trig.hpp"
#include "problems/sphere.hpp"

namespace bettong::problems {

Problem polytrope(const io::Section& in, const Settings& settings) {
  namespace d = io::dimension;
  const double central = in.number("density", d::density, io::required, io::positive, "The central density.");
  const double radius = in.number("radius", d::length, io::required, io::positive, "The radius of the star.");
  const double atmosphere =
      in.number("atmosphere", d::none, 1e-4, {0, 1, true}, "The density outside, over the central one.");
  const Real3 origin = in.optional_vector("centre", d::length, "Its place. By default the middle of the box.")
                           .value_or(settings.mesh.geometry.middle());
  const double support = in.number("support", d::none, 1, io::positive, "Its pressure over that of equilibrium.");
  const double K = support * 2 * constants::G * radius * radius / constants::pi;  // P = K rho^2
  return sphere_at_rest(origin, [=](double r) {
    const double x = constants::pi * r / radius;
    const double density = central * (x < constants::pi ? repro::sin(x) / x : 0);
    // The atmosphere is warm enough to stay up for a while.
    return GasPoint{density + atmosphere * central,
                    {},
                    K * (density * density + atmosphere * central * central),
                    density / central};
  });
}

}  // namespace bettong::problems
