// `bettong reproduce`: reruns the stretches between snapshots from what the snapshots carry.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "app/commands.hpp"
#include "app/commands/other_editions.hpp"
#include "app/run/checkpoint.hpp"
#include "app/run/console.hpp"
#include "app/run/folder.hpp"
#include "core/error.hpp"
#include "io/snapshot/checksums.hpp"

namespace bettong::app {

namespace {

namespace fs = std::filesystem;
using Steps = std::vector<std::int64_t>;

// Of the snapshots from --from to --to.
Steps chosen_steps(const ReproduceOptions& options, const Steps& steps) {
  const RunFolder folder(options.run);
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

  return {first, last + 1};
}

// A stretch was run under the edition and the case of the snapshot that ends it.
int edition_of_stretch(const RunFolder& folder, std::int64_t end) {
  return stored_edition(folder.snapshot(end)).value_or(edition);
}

std::vector<std::string> arguments_for(const ReproduceOptions& options, std::int64_t from, std::int64_t to) {
  return {"reproduce", options.run.string(), "--from",   std::to_string(from),
          "--to",      std::to_string(to),   "--engine", options.engine};
}

bool repeats(const fs::path& start, const fs::path& end, const std::string& engine, const gpu::MpiRanks& ranks) {
  Case the_case;
  const auto [expected, last_step] = [&] {
    const StoredRun stored = open_stored_run(end, ranks);
    return std::pair(stored.digest, stored.progress.step);
  }();
  ranks.together([&] { the_case = read_stored_case(end, {}); });
  Simulation simulation(the_case, make_engine(engine, the_case.settings, ranks));
  restore_snapshot(start, simulation);
  while (simulation.progress.step < last_step && !simulation.is_finished()) simulation.step();
  const std::string digest = simulation.digest();
  Console(ranks).line(fmt::format("{} to {}: digest {} {}", start.filename().string(), end.filename().string(), digest,
                                  digest == expected ? "confirmed" : "DIFFERS from the snapshot's " + expected));
  return digest == expected;
}

}  // namespace

void hand_over_older_run(const ReproduceOptions& options) {
  const RunFolder folder(options.run);
  Steps steps;
  try {
    steps = chosen_steps(options, folder.snapshot_steps());
  } catch (const InputError&) {
    return;  // reproduce_command says it, once for all ranks
  }
  const int stored = edition_of_stretch(folder, steps.back());
  const auto is_same = [&](std::int64_t end) { return edition_of_stretch(folder, end) == stored; };
  if (stored == edition || !std::all_of(steps.begin() + 1, steps.end(), is_same)) return;
  if (const auto program = find_edition(stored)) become(*program, arguments_for(options, steps.front(), steps.back()));
}

int reproduce_command(const ReproduceOptions& options, const gpu::MpiRanks& ranks) {
  const RunFolder folder(options.run);
  const Steps steps = chosen_steps(options, folder.snapshot_steps(ranks));
  std::string unchecked;
  for (auto step = steps.begin(); step + 1 != steps.end(); ++step) {
    const int stored = edition_of_stretch(folder, step[1]);
    if (stored == edition) {
      if (!repeats(folder.snapshot(step[0]), folder.snapshot(step[1]), options.engine, ranks)) return 1;
      continue;
    }
    io::verify_checksums(folder.snapshot(step[1]), ranks);
    std::int64_t status = 0;
    ranks.on_root([&] {
      if (const auto program = find_edition(stored))
        status = run_apart(*program, arguments_for(options, step[0], step[1]));
      else
        unchecked = fmt::format(
            "{}: up to step {} this run is of edition {} of the numerics, and needs that edition's program. {}",
            options.run.string(), step[1], stored, how_to_get_edition(stored));
    });
    if (status = ranks.sum_of(status); status != 0) return static_cast<int>(status);
  }
  ranks.on_root([&] {
    if (!unchecked.empty()) throw InputError(unchecked);
  });
  return 0;
}

}  // namespace bettong::app
