// `bettong audit`: replays the file that a mismatch left, or checks a finished run.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "app/audit/recompute.hpp"
#include "app/audit/referee_page.hpp"
#include "app/audit/sample_file.hpp"
#include "app/build_info.hpp"
#include "app/commands.hpp"
#include "app/run/folder.hpp"
#include "app/run/forwarding_engine.hpp"
#include "core/error.hpp"
#include "io/input/text.hpp"

namespace bettong::app {

namespace {

namespace fs = std::filesystem;

// Lets an action run only one of its interactions.
class OneInteraction final : public ForwardingEngine {
 public:
  OneInteraction(Engine& engine, std::int64_t which) : ForwardingEngine(engine), to_skip_(which) {}

  void interact(const AnyInteraction& interaction) override {
    if (to_skip_-- == 0) interaction.run(inner());
  }

 private:
  std::int64_t to_skip_;
};

int replay(const fs::path& path) {
  const audit::StoredFinding stored = audit::read_finding(path);
  const audit::Finding& finding = stored.finding;
  const audit::Arguments& arguments = finding.sample.arguments;
  const audit::Verdict verdict =
      audit::recompute(finding.sample, stored.the_case.settings, {finding.before, finding.after}, [&](Engine& engine) {
        OneInteraction one(engine, arguments.count);
        for (const auto& [name, action] : stored.the_case.actions)
          if (name == finding.action.name) action(one, arguments.time, arguments.dt);
      });
  fmt::print("made by {}\n", stored.made_by);
  if (verdict.mismatch)
    fmt::print("step {}: the mismatch is confirmed in {}\n", finding.step, audit::describe(finding, *verdict.mismatch));
  else
    fmt::print(
        "step {}: here the reference engine agrees with the run's {}, so the fault was in the reference engine's own "
        "part of that run\n",
        finding.step, audit::name_of(finding.sample.stage));
  return verdict.mismatch ? 1 : 0;
}

std::string for_shell(const std::string& word) {
  if (word.find_first_not_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./") == std::string::npos)
    return word;
  std::string text = "'";
  for (const char c : word) text += c == '\'' ? "'\\''" : std::string(1, c);
  return text + "'";
}

void read_summary(const RunFolder& folder, audit::RunCheck& run) {
  std::error_code ignored;
  if (!fs::exists(folder.summary(), ignored)) {
    run.made_by.emplace_back("state", "The run has no summary: it has not finished.");
    return;
  }
  try {
    const auto summary = nlohmann::ordered_json::parse(io::read_bytes(folder.summary(), "summary", 1 << 24));
    const auto add = [&](const std::string& name, const nlohmann::ordered_json& value) {
      run.made_by.emplace_back(name, value.is_string() ? value.get<std::string>() : value.dump());
    };
    for (const char* key : {"version", "edition", "engine", "ranks", "steps", "ended_by", "digest"})
      if (summary.contains(key)) add(key, summary[key]);
    const auto build = summary.value("build", nlohmann::ordered_json::object());
    for (const auto& fact : build.items()) add(fact.key(), fact.value());
    const audit::SnapshotCheck& last = run.snapshots.back();
    if (!last.digest.empty() && (summary.at("steps") != last.step || summary.at("digest") != last.digest))
      run.faults.push_back("summary.json: its step or digest is not that of the last snapshot, " + last.name + ".");
  } catch (const nlohmann::json::exception& error) {
    run.faults.push_back(fmt::format("summary.json: damaged: {}", error.what()));
  }
}

int check_run(const AuditOptions& options, const gpu::MpiRanks& ranks) {
  const RunFolder folder(options.path);
  const std::vector<std::int64_t> steps = folder.snapshot_steps();
  if (steps.empty())
    throw InputError(options.path.string() + ": this folder holds no snapshots. Give the folder of a run.");
  audit::RunCheck run;
  run.name = fs::canonical(options.path).filename().string();
  for (const std::int64_t step : steps) {
    const audit::SnapshotCheck& check =
        run.snapshots.emplace_back(audit::check_snapshot(folder.snapshot(step), options.blocks, ranks));
    for (const std::string& fault : check.faults) run.faults.push_back(check.name + ": " + fault);
    if (check.faults.empty())
      fmt::print("{}: checksums and digest confirmed; ledger residual {:.1e}; both engines agree on {} parts\n",
                 check.name, check.ledger_residual, check.sampled_blocks);
    std::fflush(stdout);
    if (!check.digest.empty()) run.the_case = io::read_bytes(folder.snapshot(step) / "case.toml", "case", 1 << 30);
  }
  read_summary(folder, run);
  run.while_running = audit::read_audit_log(folder.audit_log());
  if (run.while_running.all.mismatches > 0)
    run.faults.emplace_back("The audit found a mismatch while the run went on.");
  for (const fs::path& file : folder.mismatches())
    run.warnings.push_back("The audit has stopped this run at a mismatch, which " + file.filename().string() +
                           " holds.");
  run.made_by.emplace_back("this check", fmt::format("Bettong {}, commit {}", build_info::version, build_info::commit));
  const std::string name = for_shell(run.name);
  run.commands = {fmt::format("bettong audit {} --blocks {}   # these checks", name, options.blocks),
                  fmt::format("bettong reproduce {}   # the whole run, which must give the same digests", name)};

  const fs::path page = options.output.empty() ? folder.audit_page() : options.output;
  try {
    io::replace_file(page, audit::referee_page(run));
  } catch (const RunError& error) {
    throw InputError(fmt::format("{} Name another file with --output.", error.what()));
  }
  for (const std::string& fault : run.faults) fmt::print("FAILED: {}\n", fault);
  fmt::print("{}\n{}\n", page.string(),
             run.faults.empty() ? "every check passed" : fmt::format("{} failed", run.faults.size()));
  return run.faults.empty() ? 0 : 1;
}

}  // namespace

int audit_command(const AuditOptions& options, const gpu::MpiRanks& ranks) {
  if (ranks.size() > 1) throw InputError("bettong audit runs on one rank. Start it without mpirun.");
  std::error_code ignored;
  return fs::is_directory(options.path, ignored) ? check_run(options, ranks) : replay(options.path);
}

}  // namespace bettong::app
