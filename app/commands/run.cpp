#include <fmt/format.h>
#include <sys/resource.h>

#include <cmath>

#include "app/audit/audit_log.hpp"
#include "app/audit/audited_engine.hpp"
#include "app/commands.hpp"
#include "app/run/checkpoint.hpp"
#include "app/run/console.hpp"
#include "app/run/failure.hpp"
#include "app/run/held_folder.hpp"
#include "app/run/light_snapshot.hpp"
#include "app/run/logs.hpp"
#include "app/run/memory_estimate.hpp"
#include "app/run/reports.hpp"
#include "app/run/restart_case.hpp"
#include "app/run/run_record.hpp"
#include "app/run/shell.hpp"
#include "app/run/stop_requests.hpp"
#include "core/error.hpp"
#include "io/snapshot/checksums.hpp"
#include "io/snapshot/slice_image.hpp"

namespace bettong::app {
namespace {

namespace fs = std::filesystem;

class Run {
 public:
  Run(const RunOptions& options, Case the_case, const gpu::MpiRanks& ranks)
      : options_(options),
        ranks_(ranks),
        console_(ranks),
        held_(choose_folder(), ranks, console_),
        folder_(held_.folder()),
        source_(find_source(the_case)),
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
      const Requests requests = requests_.poll(ranks_, held_.stop_file(), simulation_.settings(), watch.seconds());
      ended_by = requests.stop;
      const bool is_last = simulation_.is_finished() || !ended_by.empty();
      if (simulation_.is_finished() || is_due(output().light_steps, output().light_interval, time_before))
        write_light_snapshot();
      if (is_last || requests.snapshot || is_due(output().snapshot_steps, output().snapshot_interval, time_before))
        write_snapshot();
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

  fs::path find_source(const Case& the_case) {
    std::vector<fs::path> inputs = {options_.case_path};
    for (const auto& [key, path] : the_case.files) inputs.push_back(path);
    held_.protect(std::move(inputs));
    if (options_.restart == "latest") return held_.latest_whole_snapshot();
    return options_.restart;
  }

  Case continued(Case the_case) {
    if (source_.empty()) return the_case;
    RestartCase restart;
    try {
      ranks_.together(
          [&] { restart = restart_case(source_, options_.case_path, options_.overrides, std::move(the_case)); });
    } catch (const InputError&) {
      io::verify_checksums(source_, ranks_);  // damage is the likelier cause, and the clearer message
      throw;
    }
    restart_warnings_ = restart.warnings;
    return std::move(restart.the_case);
  }

  // Everything is read and checked before anything is written.
  void begin() {
    if (source_.empty())
      simulation_.start();
    else
      restore_snapshot(source_, simulation_);
    record_.emplace(case_, source_, options_.overrides, ranks_);
    const std::string notice = source_.empty() ? "" : edition_notice(source_);

    const bool continues = held_.prepare(source_, progress().step, options_.overwrite);
    open_logs(continues);
    simulation_.attachments = [this] { return record_->snapshot_files(logs_->hashes_up_to(progress().step)); };
    if (auditor_ != nullptr)
      simulation_.before_action = [this](const std::string& name, double dt) {
        auditor_->begin_action(name, progress().time, dt);
      };
    console_.line(fmt::format("{} {} on {} rank(s) with the {} engine: {} cells; writing to {}",
                              source_.empty() ? "starting" : "continuing",
                              (source_.empty() ? options_.case_path : source_).string(), ranks_.size(), options_.engine,
                              simulation_.engine().tree().leaf_cells(), folder_.path().string()));
    if (!notice.empty()) console_.line(notice);
    for (const std::string& change : record_->changes()) console_.line("changed " + change);
    console_.notices(case_.notices);
    console_.notices(simulation_.notices);
    give_first_warnings();
    last_snapshot_ = progress().step;
    if (continues) return;
    logs_->write_start(simulation_.survey());
    write_snapshot();
    write_light_snapshot();
  }

  void open_logs(bool continues) {
    ranks_.on_root([&] { record_->begin_in(folder_, continues, progress().step); });
    logs_.emplace(folder_, simulation_, continues ? record_->stored_logs() : LogHashes());
    ranks_.on_root([&] {
      if (auditor_ != nullptr || fs::exists(folder_.audit_log()))
        audit_log_.emplace(folder_.audit_log(), progress().step);
      console_.notices(logs_->notices());
      std::vector<std::string> damage = logs_->damage();
      if (audit_log_ && !audit_log_->log().damage().empty()) damage.push_back(audit_log_->log().damage());
      for (const std::string& text : damage) {
        console_.warning(text);
        record_->note(folder_, {Incident::Kind::damaged_log, progress().step, text});
      }
    });
  }

  void give_first_warnings() {
    if (source_.empty())
      for (const Warning& warning : progress().warnings) console_.warning(warning.text);
    for (const std::string& text : record_->lost_options()) console_.warning(text);
    for (const Warning& warning : restart_warnings_)
      if (simulation_.has_warned(warning.name)) console_.warning(warning.text);  // every restart says it
    simulation_.on_warning = [this](const Warning& warning) { console_.warning(warning.text); };
    simulation_.warn(restart_warnings_);
    simulation_.warn(record_->lost_settings());
    simulation_.warn(warnings_of_case(case_));
  }

  // Runs work on the simulation alone, so that a RunError from it is about the state and not about a file.
  void explaining_failure(const std::function<void()>& work) {
    try {
      work();
    } catch (const RunError& error) {
      held_.follow();
      const RunError cause(error.what() + end_audit(progress().step + 1));
      const bool is_mismatch = auditor_ != nullptr && auditor_->finding();
      ranks_.on_root([&] {
        record_->note(folder_, {is_mismatch ? Incident::Kind::mismatch : Incident::Kind::failure, progress().step + 1,
                                cause.what()});
      });
      console_.line(fmt::format("failed: {}\nrepeating the run from its last snapshot, to keep the last good state",
                                cause.what()));
      logs_->sync();
      const RunError explained = explain_failure(cause, simulation_, folder_, last_snapshot_, [&](double step_seconds) {
        held_.follow();
        return requests_.poll(ranks_, held_.stop_file(), simulation_.settings(), step_seconds).stop;
      });
      if (!is_mismatch) throw RunError(explained);
      summarise_mismatch();
      const std::string text = explained.what();
      throw RunError(text.rfind(cause.what(), 0) == 0 ? text : cause.what() + (" The repeat ended: " + text));
    }
  }

  // Returns what to tell the user of a mismatch.
  std::string end_audit(std::int64_t step) {
    if (auditor_ == nullptr) return "";
    const std::map<std::string, audit::Counts> counts = auditor_->end_step();
    if (!counts.empty()) ranks_.on_root([&] { audit_log_->append(step, counts); });
    if (!auditor_->finding()) return "";
    ranks_.on_root([&] {
      held_.make_room_for(folder_.mismatch(step));
      audit::write_finding(folder_.mismatch(step), *auditor_->finding(), case_);
    });
    return fmt::format(" 'bettong audit {}' replays it; add that file to a bug report.",
                       for_shell(folder_.mismatch(step)));
  }

  // Of the last good state.
  void summarise_mismatch() {
    try {
      restore_snapshot(held_.latest_whole_snapshot(), simulation_);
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
  bool is_due(std::int64_t steps, double interval, double time_before) const {
    return (steps > 0 && progress().step % steps == 0) ||
           std::floor(progress().time / interval) > std::floor(time_before / interval);
  }

  void write_light_snapshot() {
    if (!wants_light_snapshots(output())) return;
    const Stopwatch watch;
    held_.write([&] {
      const fs::path path = folder_.light_snapshot(progress().step);
      if (!held_.has_written(path)) save_light_snapshot(path, simulation_);
    });
    simulation_.timers["output"] += watch.seconds();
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
    held_.write([&] {
      const fs::path path = folder_.snapshot(progress().step);
      if (!held_.has_written(path)) save_snapshot(path, simulation_);
      if (output().keep > 0) read_back(path);
      ranks_.on_root([&] {
        record_->note_snapshot(folder_, progress().step);
        folder_.keep_last(output().keep);
      });
    });
    last_snapshot_ = progress().step;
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
  std::string write_summary(const std::string& ended_by, bool has_slice = false) {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    RunFacts facts{options_.engine,
                   ranks_.size(),
                   simulation_.digest(),
                   ended_by,
                   step_seconds_,
                   requests_.wall_seconds(),
                   1024.0 * static_cast<double>(ranks_.sum_of(usage.ru_maxrss))};
    facts.of_subjects = simulation_.summaries();
    ranks_.on_root([&] {
      const audit::AuditTotals totals = audit::read_audit_log(folder_.audit_log());
      facts.audit = {{"steps", totals.steps},
                     {"cells", totals.all.cells},
                     {"particles", totals.all.particles},
                     {"sums", totals.all.sums},
                     {"rounding_boundaries", totals.all.rounding_boundaries},
                     {"mismatches", std::max(totals.all.mismatches, record_->mismatches())}};
      facts.audit_seconds = auditor_ != nullptr ? auditor_->seconds() : 0;
      held_.make_room_for(folder_.summary());
      io::replace_file(folder_.summary(), summary_json(simulation_, facts));
      record_->note_end(folder_, has_slice);
    });
    return facts.digest;
  }

  void write_slice() {
    ranks_.on_root([&] { held_.make_room_for(folder_.slice()); });
    console_.line(
        fmt::format("{} ({})", folder_.slice().string(),
                    io::write_slice_image(folder_.slice(), simulation_.engine(), simulation_.temperature(),
                                          fmt::format("step {}, {}", progress().step, time_text(progress().time)),
                                          simulation_.settings().gas.has_one_sound_speed())));
  }

  void finish(const std::string& ended_by) {
    simulation_.raise_peaks(simulation_.survey());
    std::string digest;
    held_.write([&] {
      if (output().slice) write_slice();
      digest = write_summary(ended_by, output().slice);
    });
    if (!simulation_.is_finished())
      console_.line(fmt::format("stopped by {}; continue with --restart latest", ended_by));
    console_.line(closing_lines(simulation_) + "digest " + digest);
  }

  const RunOptions& options_;
  const gpu::MpiRanks& ranks_;
  StopRequests requests_;
  Console console_;
  HeldFolder held_;
  const RunFolder& folder_;
  const fs::path source_;  // the snapshot to continue, if any
  Warnings restart_warnings_;
  const Case case_;
  audit::Auditor* auditor_ = nullptr;  // within the simulation's engine
  Simulation simulation_;
  std::optional<audit::AuditLog> audit_log_;  // on the root
  std::optional<RunLogs> logs_;
  std::optional<RunRecord> record_;
  std::int64_t last_snapshot_ = 0;
  double step_seconds_ = 0;
};

}  // namespace

int run_command(const RunOptions& options, const gpu::MpiRanks& ranks) {
  if (options.dry_run) return dry_run_command(options, ranks);
  Case the_case;
  ranks.together([&] { the_case = read_case(io::CaseFile(options.case_path, options.overrides)); });
  Run(options, std::move(the_case), ranks).run();
  return 0;
}

}  // namespace bettong::app
