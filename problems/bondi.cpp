// A sink in Bondi's flow, and one in a uniform wind (He et al., sections 4.2 and 4.3).
#include "analytic/bondi.hpp"

#include <map>

#include "core/repro/portable_trig.hpp"
#include "problems/accretion.hpp"

namespace bettong::problems {
namespace {

analytic::Bondi read_medium(const io::Section& in, const Settings& settings) {
  return {in.number("mass", io::dimension::mass, io::required, io::positive,
                    "The mass of the sink, in the middle of the box."),
          isothermal_sound_speed(in, settings),
          in.number("density", io::dimension::density, 1e-25, io::positive, "The density far away.")};
}

}  // namespace

Problem bondi(const io::Section& in, const Settings& settings) {
  const analytic::Bondi solution = read_medium(in, settings);
  auto by_radius = [solution, known = std::map<double, analytic::Flow>()](double radius) mutable {
    const auto found = known.find(radius);
    return found != known.end() ? found->second : known[radius] = solution.at(radius);
  };
  const auto shared = std::make_shared<decltype(by_radius)>(by_radius);
  return flow_onto_sink(
      settings, [shared](double radius) { return (*shared)(radius); }, [=] { return solution.mass; });
}

Problem bondi_hoyle(const io::Section& in, const Settings& settings) {
  const analytic::Bondi medium = read_medium(in, settings);
  const double speed =
      medium.sound_speed * in.number("mach", io::dimension::none, 3, io::not_negative, "The Mach number of the wind.");
  const double angle =
      constants::pi / 180 *
      in.number("angle", io::dimension::none, 30, {-360, 360}, "From the x axis towards y, in degrees.");
  const GasPoint wind{medium.density, {speed * repro::cos(angle), speed * repro::sin(angle), 0}};
  Problem problem = flow_onto_sink(settings, {}, [=] { return medium.mass; });
  problem.gas = [=](const Real3& /*centre*/, double /*dx*/) { return wind; };
  return problem;
}

}  // namespace bettong::problems
