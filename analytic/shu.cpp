#include "analytic/shu.hpp"

#include <algorithm>

#include "core/constants.hpp"
#include "core/vec3.hpp"

namespace bettong::analytic {
namespace {

constexpr double A = 2.0001;
constexpr double far = 100, near = 1e-6;

// The derivative of (x, alpha, v) along x.
Real3 slopes(const Real3& state) {
  const double x = state.x, alpha = state.y, u = x - state.z;
  return {1, alpha * u * (alpha - 2 * u / x) / (u * u - 1), u * (alpha * u - 2 / x) / (u * u - 1)};
}

}  // namespace

// Fourth-order Runge-Kutta inwards from the series at large x, with short steps past the near-singularity at x = 1.
Shu::Shu(double sound_speed) : sound_speed_(sound_speed) {
  Real3 s{far, A / square(far) - A * (A - 2) / (2 * square(square(far))),
          -(A - 2) / far - (1 - A / 6) * (A - 2) / (far * far * far)};
  while (s.x > near) {
    mass_.push_back({s.x, s.x * s.x * s.y * (s.x - s.z)});
    speed_.push_back({s.x, s.z * square_root(s.x)});
    const double h = -s.x * minimum(1e-3, 1e-5 + 0.01 * magnitude(s.x - s.z - 1));
    const Real3 k1 = slopes(s), k2 = slopes(s + (h / 2) * k1), k3 = slopes(s + (h / 2) * k2), k4 = slopes(s + h * k3);
    s += (h / 6) * (k1 + 2.0 * (k2 + k3) + k4);
  }
  std::reverse(mass_.begin(), mass_.end());
  std::reverse(speed_.begin(), speed_.end());
}

double Shu::v(double x) const { return x > far ? -(A - 2) / x : CurveView(speed_)(x) / square_root(x); }
double Shu::alpha(double x) const { return x > far ? A / (x * x) : CurveView(mass_)(x) / (x * x * (x - v(x))); }
double Shu::m0() const { return mass_.front().y; }

Flow Shu::at(double radius, double time) const {
  const double x = radius / (sound_speed_ * time);
  const double density = alpha(x) / (4 * constants::pi * constants::G * time * time);
  return {density, sound_speed_ * v(x), square(sound_speed_) * density};
}

double Shu::central_mass(double time) const { return m0() * sound_speed_ * square(sound_speed_) * time / constants::G; }

}  // namespace bettong::analytic
