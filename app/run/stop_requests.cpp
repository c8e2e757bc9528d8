#include "app/run/stop_requests.hpp"

#include <csignal>

namespace bettong::app {
namespace {

volatile std::sig_atomic_t received = 0;

// A second Ctrl-C ends the run at once.
void note_signal(int number) {
  received = number;
  if (number == SIGINT) std::signal(SIGINT, SIG_DFL);
}

}  // namespace

StopRequests::StopRequests() {
  for (const int number : {SIGTERM, SIGUSR1, SIGINT}) std::signal(number, note_signal);
  std::signal(SIGXFSZ, SIG_IGN);  // a file over its limit is then an error like a full disk
}

Requests StopRequests::poll(const Communicator& ranks, const std::filesystem::path& stop_file, const Settings& settings,
                            double step_seconds) const {
  std::error_code ignored;
  const bool has_file = ranks.is_root() && std::filesystem::exists(stop_file, ignored);
  if (has_file) std::filesystem::remove(stop_file, ignored);

  // The time at which one more step and its snapshot would be done, with a margin.
  std::vector<double> seen = {static_cast<double>(received), has_file ? 1.0 : 0.0,
                              wall_.seconds() + 2 * (step_seconds + snapshot_seconds_), since_snapshot_.seconds()};
  ranks.maximum(seen);
  Requests requests{"", seen[3] >= settings.output.snapshot_wall_time};
  if (seen[2] >= settings.time.max_wall_time) requests.stop = "time.max_wall_time";
  if (seen[1] > 0) requests.stop = "the stop file";
  if (seen[0] > 0) requests.stop = seen[0] == SIGTERM ? "SIGTERM" : (seen[0] == SIGINT ? "SIGINT" : "SIGUSR1");
  return requests;
}

}  // namespace bettong::app
