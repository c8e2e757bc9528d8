// Evrard's (1988) collapse: a cold sphere at rest, with a density that falls as 1 / r.
#include "problems/sphere.hpp"

namespace bettong::problems {

Problem evrard(const io::Section& in, const Settings& settings) {
  namespace d = io::dimension;
  const double mass = in.number("mass", d::mass, io::required, io::positive, "The mass of the sphere.");
  const double radius = in.number("radius", d::length, io::required, io::positive, "Its radius.");
  const double heat = in.number("heat", d::none, 0.05, io::positive, "The heat per mass, over G M / R.");
  const double atmosphere =
      in.number("atmosphere", d::none, 1e-4, {0, 1, true}, "The density outside, over that at the rim.");
  const Real3 origin =
      in.optional_vector("centre", d::length, "By default the middle of the box, or its planes of symmetry.")
          .value_or(settings.mesh.geometry.middle_with_images());
  const double at_rim = mass / (2 * constants::pi * radius * radius * radius);
  const double sound_squared = (settings.gas.gamma - 1) * heat * constants::G * mass / radius;
  return sphere_at_rest(origin, [=](double r) {
    const double density = at_rim * (r < radius ? radius / r : atmosphere);
    return GasPoint{density, {}, density * sound_squared};
  });
}

}  // namespace bettong::problems
