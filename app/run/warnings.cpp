#include "app/run/warnings.hpp"

#include <fmt/format.h>

#include "physics/gas/jeans.hpp"

namespace bettong::app {

Warnings warnings_of_case(const Settings& settings) {
  Warnings found;
  if (settings.time.cfl > 1.0 / 3 && !settings.gas.is_frozen)
    found.push_back(
        {"courant_number", fmt::format("the Courant number, time.cfl = {}, is above the stable limit of 1/3, so "
                                       "waves can grow without bound. Set time.cfl to 0.3 or less.",
                                       settings.time.cfl)});
  return found;
}

Warnings warnings_of_speeds(const Speeds& speeds, const Settings& settings) {
  constexpr double round_off = 1e-9;  // a sink holds the gas around it exactly at the limit
  if (speeds.jeans_number * physics::least_jeans_cells <= 1 + round_off) return {};
  const bool creates = settings.sink.create || settings.star_formation.enabled;
  return {
      {"jeans_length",
       fmt::format(
           "the Jeans length is {:.3g} cells, under 4, where neither sinks nor stars can form, so "
           "the gas can fragment falsely. {}",
           1 / speeds.jeans_number,
           creates ? "They form on the finest level only: let refinement.jeans_cells = 4 or more bring such gas there."
                   : "Refine with refinement.jeans_cells, or set sink.create or star_formation.enabled.")}};
}

}  // namespace bettong::app
