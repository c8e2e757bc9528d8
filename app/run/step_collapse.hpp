// Notices a time step that has collapsed, and finds what limits it.
#pragma once

#include "app/run/warnings.hpp"
#include "core/engine.hpp"

namespace bettong::app {

// Steps are scaled to the root level, since refinement shortens them on purpose.
struct StepWatch {
  double longest = 0;            // s
  std::int64_t short_steps = 0;  // in a row, under a hundredth of the longest
  double first_short = 0;        // s, the first of those, renewed every so often

  // Takes the next step. True once it has fallen a hundredfold and shows no sign of growing again, as it would after a
  // supernova.
  bool has_collapsed(double dt);
};

// The steps that each kind of speed allows on its own, in s.
struct StepLimits {
  double signals, particles, gravity;
};

// Collective. It names the cell or particle that sets the step, and the cure.
Warning warning_of_collapse(Engine& engine, const Settings& settings, const StepLimits& limits, double fall);

}  // namespace bettong::app
