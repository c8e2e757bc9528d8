// A sink in a uniform wind (He et al., section 4.3).
#include "core/repro/portable_trig.hpp"
#include "problems/accretion.hpp"

namespace bettong::problems {

Problem bondi_hoyle(const io::Section& in, const Settings& settings) {
  const analytic::Bondi medium = read_medium(in, settings);
  const double speed =
      medium.sound_speed * in.number("mach", io::dimension::none, 3, io::not_negative, "The Mach number of the wind.");
  const double angle =
      constants::pi / 180 *
      in.number("angle", io::dimension::none, 30, {-360, 360}, "From the x axis towards y, in degrees.");
  const GasPoint wind{medium.density, {speed * repro::cos(angle), speed * repro::sin(angle), 0}};
  return {[=](const Real3& /*centre*/, double /*dx*/) { return wind; },
          [=, geometry = settings.mesh.geometry] { return central_sink(geometry, medium.mass); }};
}

}  // namespace bettong::problems
