// A uniform, rotating, turbulent sphere in pressure balance with thinner gas. The cloud's gas is dyed.
#include "core/repro/random.hpp"
#include "physics/cooling/thermal.hpp"
#include "problems/problem.hpp"

namespace bettong::problems {
namespace {

struct Mode {
  Real3 wavevector, velocity;
  double phase;
};

// Transverse waves with a k^-2 energy spectrum, from the cloud's diameter down to a quarter of it.
std::vector<Mode> draw_modes(std::uint64_t seed, double radius, double rms_speed) {
  constexpr int count = 24;
  repro::RandomStream random(seed, repro::Purpose::initial_conditions, 0, 0, {});
  std::vector<Mode> modes;
  for (int n = 0; n < count; ++n) {
    const Real3 along_wave = random.direction(), other = random.direction();
    const Real3 across = other - dot(other, along_wave) * along_wave;
    const double wavenumber = constants::pi / radius * random.power_law(-2, 1, 4);
    modes.push_back({wavenumber * along_wave, (rms_speed * square_root(2.0 / count / dot(across, across))) * across,
                     2 * constants::pi * random.uniform()});
  }
  return modes;
}

}  // namespace

Problem cloud(const io::Section& in, const Settings& settings) {
  namespace d = io::dimension;
  const double mass =
      in.number("mass", d::mass, io::required, io::positive, "The mass of the cloud, in the middle of the box.");
  const double radius = in.number("radius", d::length, io::required, io::positive, "Its radius.");
  const double contrast = in.number("contrast", d::none, 100, {1}, "Its density over that around it.");
  const double turbulence =
      in.number("turbulence", d::velocity, 0, io::not_negative, "The rms speed of its random motions.");
  const double rotation = in.number("rotation", d::velocity, 0, io::any_value, "The speed of its equator, about z.");
  const double bar =
      in.number("bar", d::none, 0, {-0.99, 0.99}, "A, in a density that goes as 1 + A cos 2 phi about z.");
  const double density = mass / (4 * constants::pi / 3 * radius * radius * radius);
  double pressure = 0;
  if (!settings.gas.is_isothermal()) {
    const double temperature =
        in.number("temperature", d::temperature, 10, io::positive, "For an ideal gas: its temperature.");
    pressure = (settings.gas.gamma - 1) * physics::Thermal(settings).energy_at(density, temperature);
  }
  const Real3 middle = settings.mesh.geometry.middle();
  return {[=, modes = draw_modes(settings.seed, radius, turbulence)](const Real3& centre, double /*dx*/) {
    const Real3 x = centre - middle;
    if (dot(x, x) > radius * radius) return GasPoint{density / contrast, {}, pressure};
    Real3 velocity = (rotation / radius) * Real3{-x.y, x.x, 0};
    for (const Mode& mode : modes) velocity += repro::sin(dot(mode.wavevector, x) + mode.phase) * mode.velocity;
    const double across = x.x * x.x + x.y * x.y, excess = across > 0 ? bar * (x.x * x.x - x.y * x.y) / across : 0;
    return GasPoint{density * (1 + excess), velocity, pressure * (1 + excess), 1};
  }};
}

}  // namespace bettong::problems
