// Chooses how hard to drive the gas, so that it keeps the speed that the case asks for.
#pragma once

#include "core/ledger.hpp"
#include "core/settings.hpp"

namespace bettong::physics {

struct DrivingChoice {
  Real3 mean;      // of the pattern, weighted by mass
  double gain;     // of the velocity, for each unit of the pattern; zero for no kick
  double reached;  // the dispersion of the velocity, over the one to reach
  double phases;   // the correlation times that pass
};

// `totals` holds each driving_slot.
DrivingChoice choose_driving(const Totals& totals, const Settings& settings, double dt);

}  // namespace bettong::physics
