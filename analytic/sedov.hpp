// A point explosion in cold, uniform gas (Sedov 1946; Landau & Lifshitz, Fluid Mechanics, section 106).
#pragma once

#include "analytic/flow.hpp"

namespace bettong::analytic {

class Sedov {
 public:
  // The energy is that of the whole sphere. Gamma lies between 1 and 2.
  Sedov(double energy, double density, double gamma);

  double shock_radius(double time) const;
  Flow at(double radius, double time) const;

 private:
  // Radius, density, velocity and pressure over R, rho_0, R / t and rho_0 (R / t)^2.
  struct Shell {
    double radius;
    Flow flow;
  };

  // The solution's parameter runs from zero at the shock to minus infinity at the centre.
  Shell shell(double parameter) const;

  double energy_, density_, gamma_;
  double energy_integral_ = 0;  // E over rho_0 R^5 / t^2
};

}  // namespace bettong::analytic
