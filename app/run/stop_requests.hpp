// Signals, the stop file and the wall clock.
#pragma once

#include <filesystem>

#include "app/run/stopwatch.hpp"
#include "core/communicator.hpp"
#include "core/settings.hpp"

namespace bettong::app {

struct Requests {
  std::string stop;  // what asked for it, if anything
  bool snapshot = false;
};

// Catches SIGTERM, SIGUSR1 and SIGINT from its construction on.
class StopRequests {
 public:
  StopRequests();

  // Collective, after each step: what any rank has seen holds for all.
  Requests poll(const Communicator& ranks, const std::filesystem::path& stop_file, const Settings& settings,
                double step_seconds) const;

  void note_snapshot(double seconds) {
    since_snapshot_ = {};
    snapshot_seconds_ = seconds;
  }

  double wall_seconds() const { return wall_.seconds(); }

 private:
  Stopwatch wall_, since_snapshot_;
  double snapshot_seconds_ = 0;
};

}  // namespace bettong::app
