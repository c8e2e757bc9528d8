// What a run says about itself. The simulation has just been surveyed.
#pragma once

#include "app/run/simulation.hpp"

namespace bettong::app {

// In s, kyr or Myr.
std::string time_text(double seconds);

// The columns of history.csv, and a row's values after its step.
std::string history_header();
std::string history_row(Simulation& simulation, const Survey& survey);

struct RunFacts {
  std::string engine;
  int ranks = 1;
  std::string digest;
  std::string ended_by;
  double step_seconds = 0;  // in steps and surveys, without snapshots
  double wall_seconds = 0;
  double peak_memory = 0;                                     // bytes, summed over ranks
  std::vector<std::pair<std::string, std::int64_t>> audit{};  // counts of the whole run
  double audit_seconds = 0;                                   // within step_seconds
  std::map<std::string, std::map<std::string, double>> of_subjects{};
};

std::string summary_json(Simulation& simulation, const RunFacts& facts);

// The lines before the digest.
std::string closing_lines(const Simulation& simulation);

std::string progress_line(const Simulation& simulation, double rate, double seconds_left);

}  // namespace bettong::app
