// The exact solutions that `bettong exact` and `bettong check` know by name.
#pragma once

#include <functional>

#include "analytic/flow.hpp"
#include "analytic/ryu_jones.hpp"
#include "app/commands.hpp"

namespace bettong::app {

struct Solution {
  bool is_spherical = false;
  double from = 0, to = 1;  // where there is something to see
  std::function<analytic::Flow(double)> at;
  std::string parameters;
  double gamma = 1;
  std::function<analytic::MagnetisedFlow(double)> magnetised{};  // with the tube along x
};

Solution make_solution(const SolutionOptions& options, std::optional<double> stored_time);

}  // namespace bettong::app
