#include "app/audit/folder_check.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "app/audit/log_checks.hpp"
#include "app/build_info.hpp"
#include "app/run/case_changes.hpp"

namespace bettong::app::audit {
namespace {

namespace fs = std::filesystem;

std::string counted(std::size_t count, const char* noun) {
  return fmt::format("{} {}{}", count == 0 ? "no" : std::to_string(count), noun, count == 1 ? "" : "s");
}

// Why the later does not continue the earlier, or nothing.
std::string parting(const SnapshotCheck& earlier, const SnapshotCheck& later) {
  if (earlier.initial_totals != later.initial_totals) return "they began with other totals";
  if (earlier.time > later.time || earlier.edition > later.edition) return "the first is the later one";
  if (earlier.lineage && (!later.lineage || !later.lineage->continues(*earlier.lineage)))
    return "they had other cases or input files";
  if (!later.lineage) return "";
  const std::vector<Leg>& legs = later.lineage->legs;
  if (!earlier.lineage && legs[0].kind != Leg::Kind::unrecorded) return "only the second has a lineage";
  const std::size_t next = earlier.lineage ? earlier.lineage->legs.size() : 1;
  if (next < legs.size() &&
      (legs[next].step < earlier.step || (legs[next].step == earlier.step && legs[next].digest != earlier.digest)))
    return "the second was restarted from another state";
  return "";
}

void check_descent(const std::vector<const SnapshotCheck*>& whole, RunCheck& run) {
  for (std::size_t n = 1; n < whole.size(); ++n)
    if (const std::string why = parting(*whole[n - 1], *whole[n]); !why.empty())
      run.faults.push_back(fmt::format("{} and {} are not of one run: {}.", whole[n - 1]->name, whole[n]->name, why));
}

// The folder's own lineage also knows what happened after the last snapshot.
void find_lineage(const RunFolder& folder, const SnapshotCheck& last, RunCheck& run) {
  run.lineage = last.lineage;
  try {
    const std::optional<Lineage> own = read_lineage(folder.path());
    if (!own) {
      run.unchecked.emplace_back(
          "The folder has no lineage.json, so its summary and audit.csv were only compared with the snapshots, and a "
          "failure after the last snapshot would not show.");
    } else if (last.lineage ? own->continues(*last.lineage) : own->legs[0].kind == Leg::Kind::unrecorded) {
      run.lineage = own;
      if (last.lineage) run.lineage->learn_from(*last.lineage);
    } else {
      run.faults.push_back("lineage.json: it is of another run than " + last.name + ".");
    }
  } catch (const InputError& error) {
    run.faults.emplace_back(error.what());
  }
}

// Of the steps that have no lineage, the snapshots show only the cases under which they were written.
void list_unrecorded_cases(const std::vector<const SnapshotCheck*>& whole, RunCheck& run) {
  const SnapshotCheck* before = nullptr;
  for (const SnapshotCheck* own : whole) {
    if (own->lineage) break;
    std::vector<std::string> changes;
    if (before != nullptr)
      for (const KeyChange& change : changed_keys(before->the_case, own->the_case)) changes.push_back(change.text());
    if (before == nullptr)
      run.cases.push_back({fmt::format("At {}", own->step), own->edition, {"No lineage"}, own->the_case});
    else if (!changes.empty() || before->edition != own->edition)
      run.cases.push_back(
          {fmt::format("From between {} and {}", before->step, own->step), own->edition, changes, own->the_case});
    before = own;
  }
  if (before != nullptr || (run.lineage && run.lineage->legs[0].kind == Leg::Kind::unrecorded))
    run.unchecked.emplace_back(
        "The first steps are older than lineages, so keys may have changed in them without a trace.");
}

void list_recorded_cases(std::int64_t last_step, RunCheck& run) {
  const std::vector<Leg>& legs = run.lineage->legs;
  for (std::size_t n = 0; n < legs.size(); ++n) {
    const Leg& leg = legs[n];
    const std::int64_t end = n + 1 < legs.size() ? legs[n + 1].step : std::max(last_step, leg.step);
    if (leg.kind == Leg::Kind::unrecorded) {
      if (run.cases.empty())
        run.cases.push_back({fmt::format("At {}", end), leg.edition, {"No lineage"}, leg.the_case});
      continue;
    }
    std::vector<std::string> changes = n > 0 ? changes_between(legs[n - 1], leg) : std::vector<std::string>();
    changes.insert(changes.begin(),
                   n == 0 ? "The start" : (leg.kind == Leg::Kind::resample ? "A resample" : "A restart"));
    for (const InputFile& input : n == 0 ? leg.inputs : std::vector<InputFile>())
      changes.push_back(fmt::format("{}: {}, with the hash {}", input.key, input.path, input.hash));
    run.cases.push_back({fmt::format("{} to {}", leg.step, end), leg.edition, changes, leg.the_case});
  }
}

void list_incidents(const RunFolder& folder, RunCheck& run) {
  const std::vector<fs::path> files = folder.mismatches();
  std::int64_t& mismatches = run.while_running.all.mismatches;
  mismatches = std::max({mismatches, static_cast<std::int64_t>(files.size()),
                         run.lineage ? run.lineage->count(Incident::Kind::mismatch) : 0});
  if (mismatches > 0)
    run.faults.emplace_back(
        "The audit found a mismatch while the run went on. A lasting fault may have touched the steps before it; "
        "'bettong reproduce' on another machine tells.");
  for (const fs::path& file : files)
    run.warnings.push_back("The audit has stopped this run at a mismatch, which " + file.filename().string() +
                           " holds.");
  if (!run.lineage) return;
  for (const Incident& own : run.lineage->incidents)
    if (own.kind == Incident::Kind::damaged_log)
      run.warnings.push_back(fmt::format("At the restart from step {}, {}", own.step, own.text));
    else if (&own != &run.lineage->incidents.back() || run.lineage->failure.empty())
      run.warnings.push_back("The run failed, and was restarted: " + own.text);
  if (!run.lineage->failure.empty()) run.ending = "The run failed: " + run.lineage->failure;
}

}  // namespace

std::string RunCheck::verdict() const {
  const std::string gave = fmt::format("The run gave {}.", counted(warnings.size(), "warning"));
  if (!faults.empty()) return counted(faults.size(), "check") + " failed." + (ending.empty() ? "" : " " + ending);
  return ending.empty() ? "Every check passed. " + gave : ending + " What it has stored is sound. " + gave;
}

RunCheck check_folder(const RunFolder& folder, int blocks, const gpu::MpiRanks& ranks,
                      const std::function<void(const SnapshotCheck&)>& on_snapshot) {
  RunCheck run;
  run.name = fs::canonical(folder.path()).filename().string();
  for (const std::int64_t step : folder.snapshot_steps()) {
    SnapshotCheck& check = run.snapshots.emplace_back(check_snapshot(folder.snapshot(step), blocks, ranks));
    if (!check.digest.empty() && check.step != step)
      check.faults.push_back(fmt::format("it is a snapshot of step {}.", check.step));
    for (const std::string& fault : check.faults) run.faults.push_back(check.name + ": " + fault);
    for (const Warning& warning : check.warnings)
      if (std::find(run.warnings.begin(), run.warnings.end(), warning.text) == run.warnings.end())
        run.warnings.push_back(warning.text);
    on_snapshot(check);
  }
  std::vector<const SnapshotCheck*> whole;
  for (const SnapshotCheck& check : run.snapshots)
    if (!check.digest.empty()) whole.push_back(&check);
  run.while_running = read_audit_log(folder.audit_log());
  if (!whole.empty()) {
    check_descent(whole, run);
    find_lineage(folder, *whole.back(), run);
    list_unrecorded_cases(whole, run);
    if (run.lineage) list_recorded_cases(whole.back()->step, run);
    check_logs(folder, whole, run);
  }
  list_incidents(folder, run);
  check_summary(folder, run);
  run.made_by.emplace_back("this check", fmt::format("Bettong {}, commit {}", build_info::version, build_info::commit));
  return run;
}

}  // namespace bettong::app::audit
