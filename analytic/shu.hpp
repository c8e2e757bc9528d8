// The inside-out collapse of a singular isothermal sphere (Shu 1977). It sets initial conditions, so it uses only
// + - * / and square roots.
#pragma once

#include "analytic/flow.hpp"
#include "core/curve.hpp"

namespace bettong::analytic {

class Shu {
 public:
  // The over-density A = 2.0001 stands for the expansion-wave limit.
  explicit Shu(double sound_speed);

  // The similarity solution at x = r / c t.
  double alpha(double x) const;
  double v(double x) const;
  double m0() const;

  Flow at(double radius, double time) const;
  double central_mass(double time) const;

 private:
  double sound_speed_;
  Curve mass_, speed_;  // x^2 alpha (x - v) and v sqrt(x), which both level off at the centre
};

}  // namespace bettong::analytic
