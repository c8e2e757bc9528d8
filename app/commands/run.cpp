#include <fmt/format.h>
#include <sys/resource.h>

#include <cmath>

#include "app/audit/audit_log.hpp"
#include "app/audit/audited_engine.hpp"
#include "app/commands.hpp"
#include "app/run/checkpoint.hpp"
#include "app/run/console.hpp"
#include "app/run/failure.hpp"
#include "app/run/folder.hpp"
#include "app/run/folder_lock.hpp"
#include "app/run/logs.hpp"
#include "app/run/memory_estimate.hpp"
#include "app/run/reports.hpp"
#include "app/run/stop_requests.hpp"
#include "core/error.hpp"
#include "io/snapshot/checksums.hpp"
#include "io/snapshot/slice_image.hpp"
#include "io/snapshot/stored_start.hpp"

namespace bettong::app {
namespace {

namespace fs = std::filesystem;

class Run {
 public:
  Run(const RunOptions& options, Case the_case, const gpu::MpiRanks& ranks)
      : options_(options),
        ranks_(ranks),
        console_(ranks),
        folder_(choose_folder()),
        source_(lock_folder_and_find_source()),
        case_(continued(std::move(the_case))),
        simulation_(case_, audited(make_engine(options.engine, case_.settings, ranks))) {
    // The reference engine keeps several copies of everything.
    simulation_.available_memory = available_memory(ranks) / (options.engine == "reference" ? 5 : 1);
  }

  void run() {
    begin();
    const std::int64_t first_step = progress().step;
    std::string ended_by;
    while (ended_by.empty() && !simulation_.is_finished()) {
      const double time_before = progress().time;
      const Stopwatch watch;
      take_step();
      step_seconds_ += watch.seconds();
      const Requests requests = requests_.poll(ranks_, folder_.stop_file(), simulation_.settings(), watch.seconds());
      ended_by = requests.stop;
      const bool is_last = simulation_.is_finished() || !ended_by.empty();
      if (is_last || requests.snapshot || is_snapshot_due(time_before)) write_snapshot();
      if (is_last || console_.wants_progress()) show_progress(progress().step - first_step);
    }
    if (simulation_.is_finished())
      ended_by = progress().time >= simulation_.settings().time.stop ? "time.stop" : "time.max_steps";
    finish(ended_by);
  }

 private:
  const Progress& progress() const { return simulation_.progress; }
  const OutputSettings& output() const { return simulation_.settings().output; }

  std::unique_ptr<Engine> audited(std::unique_ptr<Engine> engine) {
    if (case_.settings.audit.every == 0 || engine->inspection() == nullptr) return engine;
    auto watched = std::make_unique<audit::AuditedEngine>(std::move(engine), case_.settings);
    auditor_ = &watched->auditor();
    return watched;
  }

  RunFolder choose_folder() const {
    std::string path;
    ranks_.on_root([&] {
      const bool reuses = options_.restart == "latest" || options_.overwrite;
      const RunFolder folder =
          options_.output.empty() ? RunFolder::default_for(options_.case_path, reuses) : RunFolder(options_.output);
      if (options_.restart.empty() && folder.holds_run() && !options_.overwrite)
        throw InputError(
            fmt::format("{}: this folder holds a run. Continue it with --restart latest, replace it with --overwrite, "
                        "or choose another with --output.",
                        folder.path().string()));
      path = folder.path().string();
    });
    return RunFolder(ranks_.gather_bytes(path));
  }

  // Empty if there is no snapshot yet, so that one job script can both start and continue a run.
  fs::path latest_whole_snapshot() {
    const std::vector<std::int64_t> steps = folder_.snapshot_steps(ranks_);
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) try {
        io::verify_checksums(folder_.snapshot(*step), ranks_);
        return folder_.snapshot(*step);
      } catch (const InputError& error) {
        console_.line(fmt::format("skipped {}: {}", folder_.snapshot(*step).filename().string(), error.what()));
      }
    if (!steps.empty())
      throw InputError(
          fmt::format("{}: none of its snapshots is whole. Start anew with --overwrite.", folder_.path().string()));
    console_.line(folder_.path().string() + " holds no snapshot yet");
    return {};
  }

  fs::path lock_folder_and_find_source() {
    ranks_.on_root([&] { lock_.acquire(folder_.path()); });
    return options_.restart == "latest" ? latest_whole_snapshot() : fs::path(options_.restart);
  }

  // Older releases default to centred parabolas. Their runs keep them, unless the case now chooses.
  Case continued(Case the_case) const {
    ranks_.together([&] {
      if (source_.empty()) return;
      std::vector<std::string> overrides = outdated_defaults(source_, the_case.settings);
      overrides.insert(overrides.end(), options_.overrides.begin(), options_.overrides.end());
      if (has_centred_parabolas(source_) &&
          !io::CaseFile(options_.case_path, overrides).root().section("gas").has("reconstruction"))
        overrides.emplace_back("gas.reconstruction=ppm");
      if (overrides != options_.overrides) the_case = read_case(io::CaseFile(options_.case_path, overrides));
    });
    return the_case;
  }

  // Everything is read and checked before anything is written.
  void begin() {
    if (source_.empty())
      simulation_.start();
    else
      restore_snapshot(source_, simulation_);

    bool is_own_snapshot = false;
    ranks_.on_root([&] {
      std::error_code ignored;
      is_own_snapshot = fs::equivalent(source_, folder_.snapshot(progress().step), ignored);
      folder_.create();
      lock_.acquire(folder_.path());
      if (!is_own_snapshot && folder_.holds_run() && !options_.overwrite)
        throw InputError(
            folder_.path().string() +
            ": this folder holds another run. Replace it with --overwrite, or choose another with --output.");
      if (!is_own_snapshot) folder_.remove_run();
      if (const auto aside = folder_.set_aside_from(progress().step + 1))
        console_.line("moved later snapshots to " + aside->string());
      folder_.remove_leftovers();
    });
    logs_.emplace(folder_, simulation_);
    ranks_.on_root([&] {
      if (auditor_ != nullptr || fs::exists(folder_.audit_log()))
        audit_log_.emplace(folder_.audit_log(), progress().step);
    });
    if (auditor_ != nullptr)
      simulation_.before_action = [this](const std::string& name, double dt) {
        auditor_->begin_action(name, progress().time, dt);
      };
    console_.line(fmt::format("{} {} on {} rank(s) with the {} engine: {} cells; writing to {}",
                              source_.empty() ? "starting" : "continuing",
                              (source_.empty() ? options_.case_path : source_).string(), ranks_.size(), options_.engine,
                              simulation_.engine().tree().leaf_cells(), folder_.path().string()));
    if (const std::string notice = edition_notice(source_); !source_.empty() && !notice.empty()) console_.line(notice);
    console_.notices(case_.notices);
    console_.notices(simulation_.notices);
    if (source_.empty())
      for (const Warning& warning : progress().warnings) console_.warning(warning.text);
    simulation_.on_warning = [this](const Warning& warning) { console_.warning(warning.text); };
    simulation_.warn(warnings_of_case(simulation_.settings()));
    last_snapshot_ = progress().step;
    if (ranks_.sum_of(is_own_snapshot ? 1 : 0) > 0) return;
    logs_->write_start(simulation_.survey());
    write_snapshot();
  }

  // Runs work on the simulation alone, so that a RunError from it is about the state and not about a file.
  void explaining_failure(const std::function<void()>& work) {
    try {
      work();
    } catch (const RunError& error) {
      const RunError cause(error.what() + end_audit(progress().step + 1));
      console_.line(fmt::format("failed: {}\nrepeating the run from its last snapshot, to keep the last good state",
                                cause.what()));
      const RunError explained = explain_failure(cause, simulation_, folder_, last_snapshot_, [&](double step_seconds) {
        return requests_.poll(ranks_, folder_.stop_file(), simulation_.settings(), step_seconds).stop;
      });
      if (auditor_ == nullptr || !auditor_->finding()) throw RunError(explained);
      summarise_mismatch();
      const std::string text = explained.what();
      throw RunError(text.rfind(cause.what(), 0) == 0 ? text : cause.what() + (" The repeat ended: " + text));
    }
  }

  // Returns what to tell the user of a mismatch.
  std::string end_audit(std::int64_t step) {
    if (auditor_ == nullptr) return "";
    const std::map<audit::Stage, audit::Counts> counts = auditor_->end_step();
    if (!counts.empty()) ranks_.on_root([&] { audit_log_->append(step, counts); });
    if (!auditor_->finding()) return "";
    ranks_.on_root([&] { audit::write_finding(folder_.mismatch(step), *auditor_->finding(), case_); });
    return fmt::format(" 'bettong audit {}' replays it; add that file to a bug report.",
                       folder_.mismatch(step).string());
  }

  // Of the last good state.
  void summarise_mismatch() {
    try {
      restore_snapshot(latest_whole_snapshot(), simulation_);
      write_summary("audit");
    } catch (const std::runtime_error& error) {
      console_.line(fmt::format("no summary was written: {}", error.what()));
    }
  }

  void take_step() {
    std::optional<Survey> survey;
    if (auditor_ != nullptr) auditor_->begin_step(progress().step);
    explaining_failure([&] {
      survey = simulation_.step();
      if (!survey && simulation_.is_finished()) survey = simulation_.survey();
    });
    end_audit(progress().step);
    logs_->write_step(survey);
  }

  // The step is never cut to meet a snapshot, which would change the result.
  bool is_snapshot_due(double time_before) const {
    const double interval = output().snapshot_interval;
    return (output().snapshot_steps > 0 && progress().step % output().snapshot_steps == 0) ||
           std::floor(progress().time / interval) > std::floor(time_before / interval);
  }

  void read_back(const fs::path& snapshot) const {
    try {
      io::verify_checksums(snapshot, ranks_);
    } catch (const InputError& error) {
      throw RunError(
          fmt::format("the new snapshot does not read back, so no earlier one was deleted. {}", error.what()));
    }
  }

  void write_snapshot() {
    const Stopwatch watch;
    explaining_failure([&] { simulation_.checked_speeds(); });
    logs_->sync();
    save_snapshot(folder_.snapshot(progress().step), simulation_);
    if (output().keep > 0) read_back(folder_.snapshot(progress().step));
    last_snapshot_ = progress().step;
    ranks_.on_root([&] { folder_.keep_last(output().keep); });
    requests_.note_snapshot(watch.seconds());
    simulation_.timers["output"] += watch.seconds();
  }

  // The time left is at the present time step and the mean cost of a step.
  void show_progress(std::int64_t steps_taken) {
    const TimeSettings& time = simulation_.settings().time;
    const double steps_left =
        minimum((time.stop - progress().time) / progress().dt, static_cast<double>(time.max_steps - progress().step));
    console_.progress(progress_line(simulation_, static_cast<double>(simulation_.cell_updates) / step_seconds_,
                                    steps_left * step_seconds_ / static_cast<double>(steps_taken)));
  }

  // Returns the digest.
  std::string write_summary(const std::string& ended_by) {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    RunFacts facts{options_.engine,
                   ranks_.size(),
                   simulation_.digest(),
                   ended_by,
                   step_seconds_,
                   requests_.wall_seconds(),
                   1024.0 * static_cast<double>(ranks_.sum_of(usage.ru_maxrss))};
    ranks_.on_root([&] {
      const audit::AuditTotals totals = audit::read_audit_log(folder_.audit_log());
      facts.audit = {{"steps", totals.steps},
                     {"cells", totals.all.cells},
                     {"particles", totals.all.particles},
                     {"sums", totals.all.sums},
                     {"rounding_boundaries", totals.all.rounding_boundaries},
                     {"mismatches", totals.all.mismatches}};
      facts.audit_seconds = auditor_ != nullptr ? auditor_->seconds() : 0;
      io::replace_file(folder_.summary(), summary_json(simulation_, facts));
    });
    return facts.digest;
  }

  void finish(const std::string& ended_by) {
    simulation_.raise_peaks(simulation_.survey());
    if (output().slice)
      console_.line(
          fmt::format("{} ({})", folder_.slice().string(),
                      io::write_slice_image(folder_.slice(), simulation_.engine(), simulation_.temperature(),
                                            fmt::format("step {}, {}", progress().step, time_text(progress().time)),
                                            simulation_.settings().gas.has_one_sound_speed())));
    const std::string digest = write_summary(ended_by);
    if (!simulation_.is_finished())
      console_.line(fmt::format("stopped by {}; continue with --restart latest", ended_by));
    console_.line(closing_lines(simulation_) + "digest " + digest);
  }

  const RunOptions& options_;
  const gpu::MpiRanks& ranks_;
  StopRequests requests_;
  Console console_;
  RunFolder folder_;
  FolderLock lock_;
  const fs::path source_;  // the snapshot to continue, if any
  const Case case_;
  audit::Auditor* auditor_ = nullptr;  // within the simulation's engine
  Simulation simulation_;
  std::optional<audit::AuditLog> audit_log_;  // on the root
  std::optional<RunLogs> logs_;
  std::int64_t last_snapshot_ = 0;
  double step_seconds_ = 0;
};

int dry_run(const Case& the_case, const gpu::MpiRanks& ranks) {
  Settings settings = the_case.settings;
  const double available = available_memory(ranks);
  ranks.on_root([&] {
    io::Notices notices = the_case.notices;
    auto particles = static_cast<double>(initial_particles(the_case, &notices).size());
    if (the_case.problem.file) {
      const io::StoredStart stored(*the_case.problem.file, the_case.settings, the_case.concentrations, notices);
      for (const RefinedRegion& region : stored.regions()) settings.mesh.regions.push_back(region);
      for (const io::ParticleSet& set : stored.file().particle_sets) particles += static_cast<double>(set.count);
    }
    Console(ranks).notices(notices);
    double cells = static_leaf_cells(settings.mesh);
    if (cells < 1e6 * settings.mesh.block * settings.mesh.block * settings.mesh.block)
      cells = static_cast<double>(static_tree(settings.mesh).leaf_cells());
    fmt::print(
        "the case is valid: {:.0f} cells, {:.0f} particles\nmemory: about {:.3g} GB over all ranks; {:.3g} GB is "
        "available here\n",
        cells, particles, estimated_memory(settings, cells, particles) / 1e9, available / 1e9);
    for (const Warning& warning : warnings_of_case(settings)) Console(ranks).warning(warning.text);
    if (settings.refinement.max_level > 0)
      fmt::print("refinement adds {:.3g} GB for each million cells\n", estimated_memory(settings, 1e6, 0) / 1e9);
  });
  return 0;
}

}  // namespace

int run_command(const RunOptions& options, const gpu::MpiRanks& ranks) {
  Case the_case;
  ranks.together([&] { the_case = read_case(io::CaseFile(options.case_path, options.overrides)); });
  if (options.dry_run) return dry_run(the_case, ranks);
  Run(options, std::move(the_case), ranks).run();
  return 0;
}

}  // namespace bettong::app
