// `bettong audit`: replays the file that a mismatch left, or checks a finished run.
#include <fmt/format.h>

#include "app/audit/recompute.hpp"
#include "app/audit/referee_page.hpp"
#include "app/audit/sample_file.hpp"
#include "app/commands.hpp"
#include "app/run/folder.hpp"
#include "app/run/forwarding_engine.hpp"
#include "app/run/ownership.hpp"
#include "app/run/shell.hpp"
#include "core/error.hpp"

namespace bettong::app {

namespace {

namespace fs = std::filesystem;

// Lets an action run only one of its interactions.
class OneInteraction final : public ForwardingEngine {
 public:
  OneInteraction(Engine& engine, std::int64_t which) : ForwardingEngine(engine), to_skip_(which) {}

  void interact(const AnyOperator& interaction) override {
    if (to_skip_-- == 0) interaction.run(inner());
  }

 private:
  std::int64_t to_skip_;
};

AnyOperator operator_of(const audit::Finding& finding, const Case& the_case) {
  const audit::Sample& sample = finding.sample;
  if (sample.name.empty()) return {};
  for (const Subject& subject : subjects_of(the_case))
    if (const auto found = subject.operators.find(sample.name);
        found != subject.operators.end() && !sample.parameters.empty())
      return found->second(sample.parameters, the_case.settings);
  for (const auto& named : the_case.actions)
    if (named.first == finding.action.name)
      return {0, false, false, {}, [&](Engine& engine) {
                OneInteraction one(engine, sample.arguments.count);
                named.second(one, sample.arguments.time, sample.arguments.dt);
              }};
  throw InputError(fmt::format("no subject of this program declares the operator '{}' of that file.", sample.name));
}

int replay(const fs::path& path) {
  const audit::StoredFinding stored = audit::read_finding(path);
  const audit::Finding& finding = stored.finding;
  const audit::Verdict verdict = audit::recompute(
      finding.sample, stored.the_case.settings, {finding.before, finding.after}, operator_of(finding, stored.the_case));
  fmt::print("made by {}\n", stored.made_by);
  if (verdict.mismatch)
    fmt::print("step {}: the mismatch is confirmed in {}\n", finding.step, audit::describe(finding, *verdict.mismatch));
  else
    fmt::print(
        "step {}: here the reference engine agrees with the run's {}, so the fault was in the reference engine's own "
        "part of that run\n",
        finding.step, audit::name_of(finding.sample));
  return verdict.mismatch ? 1 : 0;
}

int check_run(const AuditOptions& options, const gpu::MpiRanks& ranks) {
  const RunFolder folder(options.path);
  if (folder.snapshot_steps().empty())
    throw InputError(options.path.string() + ": this folder holds no snapshots. Give the folder of a run.");
  if (options.output.empty() && !is_own_file(folder.audit_page()))
    throw InputError(folder.audit_page().string() +
                     ": Bettong did not write this. Move it, or name another file with --output.");
  audit::RunCheck run = audit::check_folder(folder, options.blocks, ranks, [](const audit::SnapshotCheck& check) {
    if (check.faults.empty())
      fmt::print("{}: checksums and digest confirmed; ledger residual {:.1e}; both engines agree on {} parts\n",
                 check.name, check.ledger_residual, check.sampled_blocks);
    std::fflush(stdout);
  });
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
  const std::string outcome = run.faults.empty() ? "every check passed" : fmt::format("{} failed", run.faults.size());
  fmt::print("{}\n{}\n", page.string(), run.ending.empty() ? outcome : run.verdict());
  return run.faults.empty() ? 0 : 1;
}

}  // namespace

int audit_command(const AuditOptions& options, const gpu::MpiRanks& ranks) {
  if (ranks.size() > 1) throw InputError("bettong audit runs on one rank. Start it without mpirun.");
  std::error_code ignored;
  return fs::is_directory(options.path, ignored) ? check_run(options, ranks) : replay(options.path);
}

}  // namespace bettong::app
