#include "app/run/failure.hpp"

#include <fmt/format.h>

#include "app/run/checkpoint.hpp"
#include "app/run/stopwatch.hpp"

namespace bettong::app {

RunError explain_failure(const RunError& error, Simulation& simulation, const RunFolder& folder,
                         std::int64_t last_snapshot, const std::function<std::string(double)>& stop_request) {
  const std::int64_t noticed_at = simulation.progress.step;
  std::string cause = error.what();
  std::int64_t good = last_snapshot;
  try {
    simulation.after_stage = {};
    simulation.on_warning = {};
    simulation.on_events = {};
    restore_snapshot(folder.snapshot(last_snapshot), simulation);

    // A fault is noticed in its own step or at the start of the next.
    while (simulation.progress.step < noticed_at - 1) {
      const Stopwatch watch;
      simulation.step();
      const std::string request = stop_request ? stop_request(watch.seconds()) : "";
      if (request.empty()) continue;
      const std::filesystem::path reached = folder.snapshot(simulation.progress.step);
      save_snapshot(reached, simulation);
      return RunError(fmt::format("{} The repeat was stopped by {} at {}; --restart latest goes on from there.", cause,
                                  request, reached.string()));
    }
    simulation.after_stage = [&](const std::string& /*stage*/) { simulation.checked_speeds(); };
    while (simulation.progress.step <= noticed_at) {
      if (simulation.progress.step > good) {
        save_snapshot(folder.snapshot(simulation.progress.step), simulation);
        if (good > last_snapshot) simulation.engine().ranks().on_root([&] { folder.remove_snapshot(good); });
        good = simulation.progress.step;
      }
      simulation.step();
    }
  } catch (const RunError& found) {
    cause = found.what();
  } catch (const InputError& unreadable) {
    return RunError(fmt::format("{} The last snapshot cannot be read: {}", cause, unreadable.what()));
  }
  return RunError(fmt::format("{} The last good state is {}.", cause, folder.snapshot(good).string()));
}

}  // namespace bettong::app
