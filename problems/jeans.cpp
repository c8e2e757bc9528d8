// A plane wave in self-gravitating gas: a standing wave below the Jeans length, and the growing mode above it.
#include "core/repro/portable_trig.hpp"
#include "problems/problem.hpp"

namespace bettong::problems {

Problem jeans(const io::Section& in, const Settings& settings) {
  namespace d = io::dimension;
  const Geometry geometry = settings.mesh.geometry;
  const double density = in.number("density", d::density, io::required, io::positive, "The mean density.");
  const double jeans_lengths =
      in.number("jeans_lengths", d::none, 0.5, io::positive, "The wavelength, the box along x, in Jeans lengths.");
  const double amplitude = in.number("amplitude", d::none, 1e-6, {0, 0.3}, "The relative swing of the density.");
  in.check(!settings.gas.is_isothermal(), "problem", "it chooses its own sound speed. Remove gas.sound_speed.");

  // omega^2 = c^2 k^2 - 4 pi G rho
  const double k = 2 * constants::pi / (geometry.upper.x - geometry.lower.x);
  const double collapse2 = 4 * constants::pi * constants::G * density;
  const double sound2 = collapse2 / square(k * jeans_lengths);
  const double growth = square_root(maximum(collapse2 - sound2 * k * k, 0));
  const double gamma = settings.gas.gamma;
  return {[=](const Real3& centre, double /*dx*/) {
    const double phase = k * (centre.x - geometry.lower.x);
    const double swing = amplitude * repro::cos(phase);
    return GasPoint{density * (1 + swing),
                    {-amplitude * growth / k * repro::sin(phase), 0, 0},
                    density * sound2 * (1 / gamma + swing)};
  }};
}

}  // namespace bettong::problems
