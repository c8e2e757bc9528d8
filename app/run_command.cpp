#include <fmt/format.h>
#include <sys/resource.h>

#include "app/checkpoint.hpp"
#include "app/commands.hpp"
#include "app/console.hpp"
#include "app/memory_estimate.hpp"
#include "app/run_folder.hpp"
#include "app/run_reports.hpp"
#include "app/step_log.hpp"
#include "app/stopwatch.hpp"
#include "core/error.hpp"
#include "gpu/engine.hpp"
#include "io/snapshot/checksums.hpp"
#include "io/snapshot/slice_image.hpp"
#include "reference_cpu/engine.hpp"

namespace bettong::app {
namespace {

namespace fs = std::filesystem;

std::unique_ptr<Engine> make_engine(const std::string& name, const Settings& settings, const gpu::MpiRanks& ranks) {
  if (name == "kokkos") return gpu::make_engine(settings, ranks);
  if (ranks.size() > 1) throw InputError("--engine reference runs on one rank. Start it without mpirun.");
  return reference::make_engine(settings);
}

class Run {
 public:
  Run(const RunOptions& options, const Case& the_case, const gpu::MpiRanks& ranks)
      : options_(options),
        ranks_(ranks),
        console_(ranks),
        simulation_(the_case, make_engine(options.engine, the_case.settings, ranks)),
        folder_(choose_folder()) {
    // The reference engine keeps several copies of everything.
    simulation_.available_memory = available_memory(ranks) / (options.engine == "reference" ? 5 : 1);
  }

  void run() {
    begin();
    const Progress first = progress();
    while (!simulation_.is_finished()) {
      const Stopwatch watch;
      simulation_.step();
      const bool is_last = simulation_.is_finished();
      if (is_last || progress().step % output().history_steps == 0) write_history();
      step_seconds_ += watch.seconds();
      if (is_last || (output().snapshot_steps > 0 && progress().step % output().snapshot_steps == 0)) write_snapshot();
      if (is_last || console_.wants_progress())
        console_.progress(progress_line(simulation_, static_cast<double>(simulation_.cell_updates) / step_seconds_,
                                        seconds_left(first)));
    }
    finish();
  }

 private:
  const Progress& progress() const { return simulation_.progress; }
  const OutputSettings& output() const { return simulation_.settings().output; }

  void on_root(const std::function<void()>& work) const {
    ranks_.together(ranks_.is_root() ? work : [] {});
  }

  RunFolder choose_folder() const {
    std::string path;
    on_root([&] {
      const bool is_new = options_.restart.empty();
      const RunFolder folder =
          !options_.output.empty()
              ? RunFolder(options_.output)
              : RunFolder::default_for(options_.case_path, options_.restart == "latest" || options_.overwrite);
      if (is_new && folder.holds_run() && !options_.overwrite)
        throw InputError(
            fmt::format("{}: this folder holds a run. Continue it with --restart latest, replace it with --overwrite, "
                        "or choose another with --output.",
                        folder.path().string()));
      path = folder.path().string();
    });
    return RunFolder(ranks_.gather_bytes(path));
  }

  fs::path latest_whole_snapshot() {
    const std::vector<std::int64_t> steps =
        ranks_.gather(ranks_.is_root() ? folder_.snapshot_steps() : std::vector<std::int64_t>{});
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) try {
        io::verify_checksums(folder_.snapshot(*step), ranks_);
        return folder_.snapshot(*step);
      } catch (const InputError& error) {
        console_.line(fmt::format("skipped {}: {}", folder_.snapshot(*step).filename().string(), error.what()));
      }
    throw InputError(fmt::format("{}: no whole snapshot to restart from. Check --output, or leave out --restart.",
                                 folder_.path().string()));
  }

  // Everything is read and checked before anything is written.
  void begin() {
    const fs::path source = options_.restart == "latest" ? latest_whole_snapshot() : fs::path(options_.restart);
    if (source.empty())
      simulation_.start();
    else
      restore_snapshot(source, simulation_);

    bool is_own_snapshot = false;
    on_root([&] {
      std::error_code ignored;
      is_own_snapshot = fs::equivalent(source, folder_.snapshot(progress().step), ignored);
      if (!source.empty() && !is_own_snapshot && folder_.holds_run() && !options_.overwrite)
        throw InputError(
            fmt::format("{}: this folder holds another run than the snapshot's. Replace it with --overwrite, or "
                        "choose another with --output.",
                        folder_.path().string()));
      folder_.create();
      if (!is_own_snapshot) folder_.remove_run();
      if (const auto aside = folder_.set_aside_from(progress().step + 1))
        console_.line("moved later snapshots to " + aside->string());
      history_.emplace(folder_.history(), history_header(), progress().step);
    });
    console_.line(fmt::format("{} {} on {} rank(s) with the {} engine: {} cells; writing to {}",
                              source.empty() ? "starting" : "continuing",
                              (source.empty() ? options_.case_path : source).string(), ranks_.size(), options_.engine,
                              simulation_.engine().tree().leaf_cells(), folder_.path().string()));
    if (ranks_.sum_of(is_own_snapshot ? 1 : 0) > 0) return;
    write_history();
    write_snapshot();
  }

  void write_history() {
    const std::string row = history_row(simulation_, simulation_.survey());
    on_root([&] { history_->append(progress().step, row); });
  }

  void write_snapshot() {
    const Stopwatch watch;
    on_root([&] { history_->sync(); });
    save_snapshot(folder_.snapshot(progress().step), simulation_);
    simulation_.timers["output"] += watch.seconds();
  }

  // At the present time step and the mean cost of a step.
  double seconds_left(const Progress& first) const {
    const TimeSettings& time = simulation_.settings().time;
    const double steps =
        minimum((time.stop - progress().time) / progress().dt, static_cast<double>(time.max_steps - progress().step));
    return steps * step_seconds_ / static_cast<double>(progress().step - first.step);
  }

  void finish() {
    simulation_.survey();
    if (output().slice)
      console_.line(
          fmt::format("{} ({})", folder_.slice().string(),
                      io::write_slice_image(folder_.slice(), simulation_.engine(), simulation_.temperature())));
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    const RunFacts facts{options_.engine,
                         ranks_.size(),
                         simulation_.digest(),
                         progress().time >= simulation_.settings().time.stop ? "time.stop" : "time.max_steps",
                         step_seconds_,
                         wall_.seconds(),
                         1024.0 * static_cast<double>(ranks_.sum_of(usage.ru_maxrss))};
    on_root([&] { io::replace_file(folder_.summary(), summary_json(simulation_, facts)); });
    console_.line(closing_lines(simulation_) + "digest " + facts.digest);
  }

  const RunOptions& options_;
  const gpu::MpiRanks& ranks_;
  Console console_;
  Simulation simulation_;
  RunFolder folder_;
  std::optional<StepLog> history_;  // on the root
  Stopwatch wall_;
  double step_seconds_ = 0;
};

}  // namespace

int run_command(const RunOptions& options, const gpu::MpiRanks& ranks) {
  Case the_case;
  ranks.together([&] {
    if (const std::string fault = arithmetic_fault(); !fault.empty())
      throw RunError(fault + ". Build without fast-math and fused multiply-add.");
    the_case = read_case(io::CaseFile(options.case_path, options.overrides));
  });
  Run(options, the_case, ranks).run();
  return 0;
}

}  // namespace bettong::app
