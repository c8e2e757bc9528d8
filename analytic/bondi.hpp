// Steady, transonic accretion of isothermal gas onto a point mass (Bondi 1952). It sets initial conditions, so it uses
// the portable functions.
#pragma once

#include "analytic/flow.hpp"
#include "core/constants.hpp"
#include "core/repro/portable_math.hpp"

namespace bettong::analytic {

struct Bondi {
  double mass = 1;
  double sound_speed = 1;
  double density = 1;  // far away

  static double lambda() { return repro::exp(1.5) / 4; }

  // The inward speed over c at x = r / r_B, from x^2 alpha v = lambda and v^2 / 2 + ln alpha = 1 / x.
  static double v(double x) {
    const double level = 1 / x - repro::log(lambda() / (x * x));
    const auto excess = [&](double speed) { return 0.5 * speed * speed - repro::log(speed) - level; };
    if (x < 0.5) return bisect(1, 1 + square_root(2 / x), [&](double speed) { return excess(speed) >= 0; });
    return bisect(0, 1, [&](double speed) { return excess(speed) <= 0; });
  }

  double radius() const { return constants::G * mass / square(sound_speed); }
  double rate() const { return 4 * constants::pi * lambda() * square(radius()) * density * sound_speed; }

  Flow at(double r) const {
    const double x = r / radius(), speed = v(x);
    const double rho = density * lambda() / (x * x * speed);
    return {rho, -sound_speed * speed, square(sound_speed) * rho};
  }
};

}  // namespace bettong::analytic
