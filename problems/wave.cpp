// A plane sound wave that fits a periodic box.
#include "analytic/linear_wave.hpp"
#include "physics/gas/gas.hpp"
#include "problems/problem.hpp"

namespace bettong::problems {

Problem wave(const io::Section& in, const Settings& settings) {
  namespace d = io::dimension;
  const Geometry geometry = settings.mesh.geometry;
  const GasSettings& gas = settings.gas;
  analytic::LinearWave solution;
  solution.density = in.number("density", d::density, 1, io::positive, "The mean density.");
  solution.gamma = gas.is_isothermal() ? 1 : gas.gamma;
  solution.sound_speed = gas.is_isothermal()
                             ? gas.sound_speed
                             : in.number("sound_speed", d::velocity, 1, io::positive, "For an ideal gas.");
  if (gas.is_barotropic())
    solution.sound_speed =
        physics::barotropic_sound_speed(physics::pressure(solution.density, 0.0, gas) / solution.density, gas);
  solution.amplitude = in.number("amplitude", d::none, 1e-6, {0, 0.3}, "The relative swing of the density.");
  const Int3 periods =
      in.integers("periods", Int3{1, 0, 0}, {-1000, 1000}, "Wavelengths across the box along each axis.");
  in.check(periods != Int3{}, "periods", "cannot all be zero.");

  Real3 k;
  for (int axis = 0; axis < 3; ++axis)
    k[axis] = 2 * constants::pi * periods[axis] / (geometry.upper - geometry.lower)[axis];
  solution.wavenumber = square_root(dot(k, k));
  const Real3 direction = k / solution.wavenumber;
  return {[=](const Real3& centre, double /*dx*/) {
    const analytic::Flow flow = solution.at(dot(direction, centre - geometry.lower), 0);
    return GasPoint{flow.density, flow.velocity * direction, flow.pressure};
  }};
}

}  // namespace bettong::problems
