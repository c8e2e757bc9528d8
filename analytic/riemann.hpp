// The exact solution of the Riemann problem for an ideal gas (Toro 2009, chapter 4), vacuum included.
#pragma once

#include "analytic/flow.hpp"

namespace bettong::analytic {

class Riemann {
 public:
  Riemann(const Flow& left, const Flow& right, double gamma);

  // At speed = x / t, with the initial jump at x = 0.
  Flow at(double speed) const;

 private:
  // The gain in velocity towards the contact across the wave that takes a side to this pressure.
  double velocity_change(const Flow& side, double pressure) const;
  Flow left_of_contact(const Flow& side, double speed) const;

  Flow left_, right_;
  double gamma_;
  double star_pressure_ = 0;
};

}  // namespace bettong::analytic
