// A cylinder of weak, circular field along z, carried by uniform gas (Gardiner & Stone 2005).
#include "physics/magnetic/field.hpp"
#include "problems/problem.hpp"

namespace bettong::problems {

Problem field_loop(const io::Section& in, const Settings& settings) {
  namespace d = io::dimension;
  const Geometry box = settings.mesh.geometry;
  const GasPoint gas{in.number("density", d::density, 1, io::positive, "The density."),
                     in.vector("velocity", d::velocity, Real3{1, 1, 0}, "The velocity."),
                     in.number("pressure", d::pressure, 1, io::positive, "The pressure.")};
  const double strength =
      in.number("strength", d::magnetic_field, 1e-3 * physics::root_4pi, io::any_value, "The field in the loop.");
  const double radius =
      in.number("radius", d::length, 0.3, io::positive, "The radius of the loop, about the middle of the box.");
  in.check(settings.gas.is_magnetic, "problem", "this loop is a field. Set gas.magnetic = true.");
  in.check(2 * radius <= minimum(box.upper.x - box.lower.x, box.upper.y - box.lower.y), "radius",
           "the loop does not fit the box. Make it smaller.");
  Problem problem{[=](const Real3& /*centre*/, double /*dx*/) { return gas; }};
  problem.vector_potential = [=](const Real3& at) {
    const Real3 offset = at - box.middle();
    return Real3{0, 0, strength * maximum(radius - square_root(square(offset.x) + square(offset.y)), 0)};
  };
  return problem;
}

}  // namespace bettong::problems
