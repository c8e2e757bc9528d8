// A plane wave of sound or of the field that fits a periodic box.
#include "analytic/linear_wave.hpp"
#include "analytic/magnetic_wave.hpp"
#include "physics/magnetic/field.hpp"
#include "physics/particles/motion.hpp"
#include "problems/problem.hpp"

namespace bettong::problems {

namespace {

enum class Mode { sound, fast, alfven, slow, circular };

Problem magnetic_wave(const io::Section& in, const Settings& settings, Mode mode, const analytic::LinearWave& sound,
                      const Real3& direction) {
  using physics::cross;
  const Real3 b = physics::per_root_4pi * settings.initial_field;
  Real3 polarisation = cross(direction, b);
  const bool is_along = dot(polarisation, polarisation) <= 1e-12 * dot(b, b),
             is_alfven = mode == Mode::alfven || mode == Mode::circular;
  in.check(mode == Mode::fast || square(dot(b, direction)) > 1e-12 * dot(b, b), "mode",
           "this wave needs a part of initial.magnetic_field along its direction.");
  in.check(is_alfven || !is_along, "mode", "this wave needs a part of initial.magnetic_field across its direction.");
  in.check(mode != Mode::circular || is_along, "mode", "this wave needs initial.magnetic_field along its direction.");
  if (is_along) polarisation = cross(magnitude(direction.z) < 0.9 ? Real3{0, 0, 1} : Real3{0, 1, 0}, direction);
  polarisation = polarisation / square_root(dot(polarisation, polarisation));
  const auto swing = [&](const Real3& along_which) {
    using analytic::MagneticMode;
    return analytic::magnetic_swing(
        is_alfven ? MagneticMode::alfven : (mode == Mode::fast ? MagneticMode::fast : MagneticMode::slow),
        sound.density, sound.sound_speed, b, direction, along_which);
  };
  const analytic::MagneticSwing of_sine = swing(polarisation), of_cosine = mode == Mode::circular
                                                                               ? swing(cross(direction, polarisation))
                                                                               : analytic::MagneticSwing();
  const auto phase = [=, lower = settings.mesh.geometry.lower](const Real3& position) {
    return sound.wavenumber * dot(direction, position - lower);
  };
  Problem problem{[=](const Real3& centre, double /*dx*/) {
    const double sine = sound.amplitude * repro::sin(phase(centre)),
                 cosine = sound.amplitude * repro::cos(phase(centre));
    return GasPoint{sound.density * (1 + sine * of_sine.compression),
                    sine * of_sine.velocity + cosine * of_cosine.velocity,
                    sound.density * square(sound.sound_speed) * (1 / sound.gamma + sine * of_sine.compression)};
  }};
  problem.vector_potential = [=](const Real3& at) {
    return (physics::root_4pi * sound.amplitude / sound.wavenumber) *
           cross(direction, repro::cos(phase(at)) * of_sine.field - repro::sin(phase(at)) * of_cosine.field);
  };
  return problem;
}

}  // namespace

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
  solution.amplitude =
      in.number("amplitude", d::none, 1e-6, {0, 0.3},
                "The relative swing of the density; in an Alfven wave, of the velocity over its speed.");
  const Int3 periods =
      in.integers("periods", Int3{1, 0, 0}, {-1000, 1000}, "Wavelengths across the box along each axis.");
  in.check(periods != Int3{}, "periods", "cannot all be zero.");

  Real3 k;
  for (int axis = 0; axis < 3; ++axis)
    k[axis] = 2 * constants::pi * periods[axis] / (geometry.upper - geometry.lower)[axis];
  solution.wavenumber = square_root(dot(k, k));
  const Real3 direction = k / solution.wavenumber;
  const auto mode = static_cast<Mode>(in.choice(
      "mode", {"sound", "fast", "alfven", "slow", "circular"},
      "All but the first travel in initial.magnetic_field. The last is an Alfven wave, exact at any amplitude."));
  if (mode != Mode::sound) return magnetic_wave(in, settings, mode, solution, direction);
  return {[=](const Real3& centre, double /*dx*/) {
    const analytic::Flow flow = solution.at(dot(direction, centre - geometry.lower), 0);
    return GasPoint{flow.density, flow.velocity * direction, flow.pressure};
  }};
}

}  // namespace bettong::problems
