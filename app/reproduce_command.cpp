// `bettong reproduce`: reruns the stretches between snapshots from what the snapshots carry.
#include <fmt/format.h>

#include <algorithm>

#include "app/checkpoint.hpp"
#include "app/commands.hpp"
#include "app/console.hpp"
#include "app/run_folder.hpp"
#include "core/error.hpp"

namespace bettong::app {

int reproduce_command(const ReproduceOptions& options, const gpu::MpiRanks& ranks) {
  const RunFolder folder(options.run);
  const std::vector<std::int64_t> steps = folder.snapshot_steps(ranks);
  if (steps.size() < 2)
    throw InputError(options.run.string() + ": this is not the folder of a run with two snapshots or more.");
  const auto find = [&](const std::string& option, const std::string& text) {
    const auto found = std::find_if(steps.begin(), steps.end(), [&](std::int64_t step) {
      return text == std::to_string(step) || std::filesystem::path(text).filename() == folder.snapshot(step).filename();
    });
    if (found == steps.end())
      throw InputError(
          fmt::format("{} {}: the run has snapshots of the steps {}.", option, text, fmt::join(steps, ", ")));
    return found;
  };
  const auto first = options.from.empty() ? steps.begin() : find("--from", options.from);
  const auto last = options.to.empty() ? steps.end() - 1 : find("--to", options.to);
  if (first >= last) throw InputError("--from must name an earlier snapshot than --to.");

  Console console(ranks);
  for (auto step = first; step != last; ++step) {
    // The later snapshot carries the case under which the stretch was run.
    const std::filesystem::path start = folder.snapshot(step[0]), end = folder.snapshot(step[1]);
    const std::string expected = open_stored_run(end, ranks).digest;
    Case the_case;
    ranks.together([&] { the_case = read_stored_case(end, {}); });
    Simulation simulation(the_case, make_engine(options.engine, the_case.settings, ranks));
    restore_snapshot(start, simulation);
    while (simulation.progress.step < step[1] && !simulation.is_finished()) simulation.step();
    const std::string digest = simulation.digest();
    console.line(fmt::format("{} to {}: digest {} {}", start.filename().string(), end.filename().string(), digest,
                             digest == expected ? "confirmed" : "DIFFERS from the snapshot's " + expected));
    if (digest != expected) return 1;
  }
  return 0;
}

}  // namespace bettong::app
