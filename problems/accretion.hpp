// What the accretion problems share.
#pragma once

#include "analytic/bondi.hpp"
#include "problems/problem.hpp"

namespace bettong::problems {

inline double isothermal_sound_speed(const io::Section& in, const Settings& settings) {
  in.check(settings.gas.has_one_sound_speed(), "problem",
           "this problem is isothermal. Give gas.sound_speed, and no gas.critical_density.");
  return settings.gas.sound_speed;
}

inline analytic::Bondi read_medium(const io::Section& in, const Settings& settings) {
  return {in.number("mass", io::dimension::mass, io::required, io::positive,
                    "The mass of the sink, in the middle of the box."),
          isothermal_sound_speed(in, settings),
          in.number("density", io::dimension::density, 1e-25, io::positive, "The density far away.")};
}

inline std::vector<Particle> central_sink(const Geometry& geometry, double mass) {
  return {{0, Kind::sink, geometry.middle(), {}, mass, mass}};
}

// A spherical flow onto a sink in the middle of the box.
inline Problem flow_onto_sink(const Settings& settings, const std::function<analytic::Flow(double radius)>& flow,
                              const std::function<double()>& sink_mass) {
  const Real3 middle = settings.mesh.geometry.middle();
  return {[=](const Real3& centre, double /*dx*/) {
            const double radius = square_root(dot(centre - middle, centre - middle));
            const analytic::Flow here = flow(radius);
            return GasPoint{here.density, (here.velocity / radius) * (centre - middle)};
          },
          [=, geometry = settings.mesh.geometry] { return central_sink(geometry, sink_mass()); }};
}

}  // namespace bettong::problems
