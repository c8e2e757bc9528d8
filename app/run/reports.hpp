// What a run says about itself. The simulation has just been surveyed.
#pragma once

#include "app/run/simulation.hpp"

namespace bettong::app {

// The columns of history.csv, and a row's values after its step.
// In s, kyr or Myr.
std::string time_text(double seconds);

std::string history_header();
std::string history_row(Simulation& simulation, const Survey& survey);

struct RunFacts {
  std::string engine;
  int ranks = 1;
  std::string digest;
  std::string ended_by;
  double step_seconds = 0;  // in steps and surveys, without snapshots
  double wall_seconds = 0;
  double peak_memory = 0;  // bytes, summed over ranks
};

std::string summary_json(Simulation& simulation, const RunFacts& facts);

// The lines before the digest.
std::string closing_lines(const Simulation& simulation);

std::string progress_line(const Simulation& simulation, double rate, double seconds_left);

}  // namespace bettong::app
