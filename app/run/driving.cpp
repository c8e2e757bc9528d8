#include "app/run/driving.hpp"

#include <algorithm>

#include "core/ledger.hpp"
#include "physics/driving/kick.hpp"
#include "physics/driving/pattern.hpp"

namespace bettong::app {

double mean_sound_speed(double heat, const GasSettings& gas) {
  return gas.is_isothermal() ? gas.sound_speed : square_root(gas.gamma * (gas.gamma - 1) * heat);
}

double drive_gas(Engine& engine, const Settings& settings, double dt, double& phase) {
  namespace slot = physics::driving_slot;
  const auto update = static_cast<std::int64_t>(physics::updates_per_correlation * phase);
  const Totals totals = sum_over_ranks(engine.survey_driving(update), engine.ranks());
  const auto mean = [&](int which) { return totals[which].rounded() / totals[slot::mass].rounded(); };
  const auto mean_vector = [&](int first) { return Real3{mean(first), mean(first + 1), mean(first + 2)}; };
  const auto dispersion = [&](int first, int squared) {
    return square_root(maximum(mean(squared) - dot(mean_vector(first), mean_vector(first)), 0));
  };

  const DrivingSettings& driving = settings.driving;
  const double sound = mean_sound_speed(mean(slot::heat), settings.gas);
  const double wanted = driving.mach > 0 ? driving.mach * sound : driving.speed;
  const double reached = dispersion(slot::velocity, slot::speed_squared) / wanted;
  const double wavelength = physics::driving_wavelength(settings);
  // A steady state takes about a fifth of the full force. The term with the speed of sound is for compressive modes.
  // No kick is larger than the speed that is missing.
  const double full_kick = wanted * minimum(6 * (wanted + 2 * sound) * dt / wavelength, 0.1);
  const double kick = full_kick * std::clamp(10 * (1.025 - reached), 0.0, 1.0);
  const double size = dispersion(slot::pattern, slot::pattern_squared);
  if (kick > 0 && size > 0) engine.drive(mean_vector(slot::pattern), kick / size);
  // A compressive force that is slower than sound only squeezes the gas, which rings when it lets go.
  const double pace = maximum(wanted, 4 * (1 - 2 * driving.solenoidal_share) * sound);
  phase = minimum(phase + dt / (driving.time > 0 ? driving.time : wavelength / pace), 1e17);
  return reached;
}

}  // namespace bettong::app
