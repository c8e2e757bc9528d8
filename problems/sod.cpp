// A shock tube, by default Sod's (1978). The left gas is dyed.
#include "problems/problem.hpp"

namespace bettong::problems {

Problem sod(const io::Section& in, const Settings& settings) {
  namespace d = io::dimension;
  const int axis = in.choice("axis", {"x", "y", "z"}, "The axis of the tube. The two states meet in its middle.");
  const auto read_side = [&](const std::string& side, double density, double pressure) {
    GasPoint gas;
    gas.density = in.number(side + "_density", d::density, density, io::positive, "The density on the " + side + ".");
    gas.velocity[axis] =
        in.number(side + "_velocity", d::velocity, 0, io::any_value, "The velocity on the " + side + ".");
    gas.pressure =
        in.number(side + "_pressure", d::pressure, pressure, io::positive, "The pressure on the " + side + ".");
    return gas;
  };
  GasPoint left = read_side("left", 1, 1);
  const GasPoint right = read_side("right", 0.125, 0.1);
  left.dye = 1;
  const double middle = settings.mesh.geometry.middle()[axis];
  return {[=](const Real3& centre, double /*dx*/) { return centre[axis] < middle ? left : right; }};
}

}  // namespace bettong::problems
