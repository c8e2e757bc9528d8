#include "analytic/sedov.hpp"

#include <cmath>

#include "core/constants.hpp"

namespace bettong::analytic {

Sedov::Shell Sedov::shell(double parameter) const {
  const double g = gamma_;
  const double compression = (g + 1) / (g - 1);
  const double w = std::exp(parameter);  // (gamma V - 1) times the compression
  const double V = (1 + w / compression) / g;
  const double a = (g + 1) / (7 - g) * (5 - (3 * g - 1) * V);
  const double nu1 = -(13 * g * g - 7 * g + 12) / ((3 * g - 1) * (2 * g + 1));
  const double xi = std::pow(0.5 * (g + 1) * V, -0.4) * std::pow(a, nu1 / 5) * std::pow(w, (g - 1) / (2 * g + 1));
  const double G = compression * std::pow(w, 3 / (2 * g + 1)) * std::pow(a, -nu1 / (2 - g)) *
                   std::pow(compression * (1 - V), -2 / (2 - g));
  const double Z = g * (g - 1) * (1 - V) * V * V * compression / (2 * w);
  return {xi, {G, 0.4 * xi * V, G * 0.16 * xi * xi * Z / g}};
}

Sedov::Sedov(double energy, double density, double gamma) : energy_(energy), density_(density), gamma_(gamma) {
  // Midpoints in the square root of the parameter, which crowds the shells towards the shock.
  constexpr int shells = 20000;
  const double depth = 10 * (2 * gamma + 1) / (gamma - 1);
  const auto place = [&](double n) { return shell(-std::fmin(depth, 600) * (n / shells) * (n / shells)); };
  for (int n = 0; n < shells; ++n) {
    const Flow f = place(n + 0.5).flow;
    const double volume = 4 * constants::pi / 3 * (std::pow(place(n).radius, 3) - std::pow(place(n + 1).radius, 3));
    energy_integral_ += volume * (0.5 * f.density * f.velocity * f.velocity + f.pressure / (gamma - 1));
  }
}

double Sedov::shock_radius(double time) const {
  return std::pow(energy_ * time * time / (energy_integral_ * density_), 0.2);
}

Flow Sedov::at(double radius, double time) const {
  const double R = shock_radius(time);
  if (radius > R) return {density_, 0, 0};
  const Flow f = shell(bisect(-600, -1e-16, [&](double p) { return shell(p).radius * R >= radius; })).flow;
  return {density_ * f.density, R / time * f.velocity, density_ * (R / time) * (R / time) * f.pressure};
}

}  // namespace bettong::analytic
