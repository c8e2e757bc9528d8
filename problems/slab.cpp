// A self-gravitating layer of one temperature in equilibrium: rho = (Sigma / 2H) sech^2(z / H), H = c^2 / (pi G Sigma).
#include "core/repro/portable_math.hpp"
#include "problems/problem.hpp"

namespace bettong::problems {

Problem slab(const io::Section& in, const Settings& settings) {
  namespace d = io::dimension;
  const double surface_density =
      in.number("surface_density", d::surface_density, io::required, io::positive, "Sigma, of the whole layer.");
  const double sound = settings.gas.is_isothermal() ? settings.gas.sound_speed
                                                    : in.number("sound_speed", d::velocity, io::required, io::positive,
                                                                "sqrt(P / rho), unless the gas is isothermal.");
  const int axis = (2 + in.choice("axis", {"z", "x", "y"}, "The axis across it.")) % 3;
  const double plane =
      in.optional_vector("centre", d::length,
                         "A point in its middle plane. By default the middle of the box, or its plane of symmetry.")
          .value_or(settings.mesh.geometry.middle_with_images())[axis];
  const double height = sound * sound / (constants::pi * constants::G * surface_density);
  return {[=](const Real3& centre, double /*dx*/) {
    const double fall = repro::exp(-2 * minimum(magnitude(centre[axis] - plane) / height, 15));  // no vacuum far out
    const double density = 2 * surface_density / height * fall / square(1 + fall);
    return GasPoint{density, {}, density * sound * sound};
  }};
}

}  // namespace bettong::problems
