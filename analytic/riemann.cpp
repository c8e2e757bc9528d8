#include "analytic/riemann.hpp"

#include <algorithm>
#include <cmath>

namespace bettong::analytic {

Riemann::Riemann(const Flow& left, const Flow& right, double gamma) : left_(left), right_(right), gamma_(gamma) {
  const auto too_high = [&](double p) {
    return left.velocity + velocity_change(left, p) <= right.velocity - velocity_change(right, p);
  };
  if (too_high(0)) return;
  double high = std::max(left.pressure, right.pressure);
  while (!too_high(high)) high *= 2;
  star_pressure_ = bisect(0, high, too_high);
}

double Riemann::velocity_change(const Flow& side, double p) const {
  const double g = gamma_;
  if (p > side.pressure)
    return (side.pressure - p) * std::sqrt(2 / (side.density * ((g + 1) * p + (g - 1) * side.pressure)));
  const double sound = std::sqrt(g * side.pressure / side.density);
  return 2 * sound / (g - 1) * (1 - std::pow(p / side.pressure, (g - 1) / (2 * g)));
}

Flow Riemann::left_of_contact(const Flow& side, double speed) const {
  const double g = gamma_;
  const double ratio = star_pressure_ / side.pressure;
  const double sound = std::sqrt(g * side.pressure / side.density);
  const double star_velocity = side.velocity + velocity_change(side, star_pressure_);
  if (ratio > 1) {
    const double shock = side.velocity - sound * std::sqrt(((g + 1) * ratio + g - 1) / (2 * g));
    const double compression = ((g + 1) * ratio + g - 1) / ((g - 1) * ratio + g + 1);
    return speed < shock ? side : Flow{side.density * compression, star_velocity, star_pressure_};
  }
  if (speed < side.velocity - sound) return side;
  const double star_sound = sound * std::pow(ratio, (g - 1) / (2 * g));
  const double local_sound = std::max(star_sound, (2 * sound + (g - 1) * (side.velocity - speed)) / (g + 1));
  const double density_ratio = std::pow(local_sound / sound, 2 / (g - 1));
  return {side.density * density_ratio, side.velocity + 2 * (sound - local_sound) / (g - 1),
          side.pressure * std::pow(density_ratio, g)};
}

Flow Riemann::at(double speed) const {
  if (speed <= left_.velocity + velocity_change(left_, star_pressure_)) return left_of_contact(left_, speed);
  const Flow mirrored = left_of_contact({right_.density, -right_.velocity, right_.pressure}, -speed);
  return {mirrored.density, -mirrored.velocity, mirrored.pressure};
}

}  // namespace bettong::analytic
