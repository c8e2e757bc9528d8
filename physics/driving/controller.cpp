#include "physics/driving/controller.hpp"

#include <algorithm>

#include "physics/driving/kick.hpp"
#include "physics/driving/pattern.hpp"

namespace bettong::physics {

DrivingChoice choose_driving(const Totals& totals, const Settings& settings, double dt) {
  namespace slot = driving_slot;
  const auto mean = [&](int which) { return totals[which].rounded() / totals[slot::mass].rounded(); };
  const auto mean_vector = [&](int first) { return Real3{mean(first), mean(first + 1), mean(first + 2)}; };
  const auto dispersion = [&](int first, int squared) {
    return square_root(maximum(mean(squared) - dot(mean_vector(first), mean_vector(first)), 0));
  };

  const DrivingSettings& driving = settings.driving;
  const double sound = mean_sound_speed(mean(slot::heat), settings.gas);
  const double wanted = driving.mach > 0 ? driving.mach * sound : driving.speed;
  const double reached = dispersion(slot::velocity, slot::speed_squared) / wanted;
  const double wavelength = driving_wavelength(settings);
  // A steady state takes about a fifth of the full force. The term with the speed of sound is for compressive modes.
  // No kick is larger than the speed that is missing.
  const double full_kick = wanted * minimum(6 * (wanted + 2 * sound) * dt / wavelength, 0.1);
  const double kick = full_kick * std::clamp(10 * (1.025 - reached), 0.0, 1.0);
  const double size = dispersion(slot::pattern, slot::pattern_squared);
  // A compressive force that is slower than sound only squeezes the gas, which rings when it lets go.
  const double pace = maximum(wanted, 4 * (1 - 2 * driving.solenoidal_share) * sound);
  return {mean_vector(slot::pattern), kick > 0 && size > 0 ? kick / size : 0, reached,
          dt / (driving.time > 0 ? driving.time : wavelength / pace)};
}

}  // namespace bettong::physics
