// A shock tube, by default Sod's (1978). The left gas is dyed.
#include "problems/problem.hpp"

namespace bettong::problems {

Problem sod(const io::Section& in, const Settings& settings) {
  namespace d = io::dimension;
  const int axis = in.choice("axis", {"x", "y", "z"}, "The axis of the tube. The two states meet in its middle.");
  const auto read_side = [&](const std::string& side, double density, double pressure) {
    GasPoint gas;
    gas.density = in.number(side + "_density", d::density, density, io::positive, "The density on the " + side + ".");
    if (in.is_list(side + "_velocity"))
      gas.velocity = in.vector(side + "_velocity", d::velocity, io::required, "");
    else
      gas.velocity[axis] = in.number(side + "_velocity", d::velocity, 0, io::any_value,
                                     "The velocity on the " + side + ": along the tube, or a vector.");
    gas.pressure =
        in.number(side + "_pressure", d::pressure, pressure, io::positive, "The pressure on the " + side + ".");
    return gas;
  };
  GasPoint left = read_side("left", 1, 1);
  const GasPoint right = read_side("right", 0.125, 0.1);
  left.dye = 1;
  const double middle = settings.mesh.geometry.middle()[axis];
  Problem problem{[=](const Real3& centre, double /*dx*/) { return centre[axis] < middle ? left : right; }};
  const auto read_field = [&](const std::string& side) {
    const auto given =
        in.optional_vector(side + "_magnetic_field", d::magnetic_field, "The field on the " + side + ".");
    in.check(!given || settings.gas.is_magnetic, side + "_magnetic_field", "a field needs gas.magnetic = true.");
    return given.value_or(Real3{});
  };
  const Real3 on_left = read_field("left"), on_right = read_field("right");
  in.check(on_left[axis] == on_right[axis], "right_magnetic_field",
           "along the tube it must equal the left one, or the field would have a divergence.");
  problem.layered_field = [=](const Real3& position) { return position[axis] < middle ? on_left : on_right; };
  return problem;
}

}  // namespace bettong::problems
