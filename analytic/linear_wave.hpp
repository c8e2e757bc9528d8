// A plane sound wave of small amplitude. It sets initial conditions, so it uses the portable functions.
#pragma once

#include "analytic/flow.hpp"
#include "core/repro/portable_trig.hpp"

namespace bettong::analytic {

struct LinearWave {
  double density = 1;
  double sound_speed = 1;
  double gamma = 1;      // 1 for isothermal gas
  double amplitude = 0;  // of the density, relative
  double wavenumber = 0;

  // At a distance along the direction of travel.
  Flow at(double distance, double time) const {
    const double swing = amplitude * repro::sin(wavenumber * (distance - sound_speed * time));
    return {density * (1 + swing), sound_speed * swing, density * sound_speed * sound_speed * (1 / gamma + swing)};
  }
};

}  // namespace bettong::analytic
