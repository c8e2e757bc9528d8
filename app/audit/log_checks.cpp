#include "app/audit/log_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "app/run/run_record.hpp"

namespace bettong::app::audit {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;
using Snapshots = std::vector<const SnapshotCheck*>;

template <class Visit>
void for_each_row(const fs::path& log, Visit visit) {
  std::ifstream file(log);
  std::string row;
  for (std::getline(file, row); std::getline(file, row);) {
    if (!row.empty() && row.back() == '\r') row.pop_back();
    const std::optional<std::int64_t> step = step_of_row(row);
    if (step || !file.eof()) visit(step.value_or(-1), row, file.eof());
  }
}

// A row goes to the first snapshot that is not earlier than it or than any row before it.
void check_hashes(const fs::path& log, const Snapshots& whole, RunCheck& run) {
  const std::string name = log.filename().string();
  LogHash hash;
  std::string contradicted, missing;
  bool is_confirmed = false;
  auto next = whole.begin();
  const auto pass = [&](const SnapshotCheck& snapshot) {
    if (!snapshot.lineage || snapshot.lineage->logs.count(name) == 0) return;
    if (snapshot.lineage->logs.at(name) == hash)
      is_confirmed = true;
    else if (hash.rows == 0)
      missing = snapshot.name;
    else if (contradicted.empty())
      contradicted = snapshot.name;
  };
  for_each_row(log, [&](std::int64_t step, const std::string& row, bool is_open) {
    for (; next != whole.end() && (*next)->step < step; ++next) pass(**next);
    const bool is_complete = next != whole.end() && (*next)->lineage && (*next)->lineage->logs.count(name) > 0 &&
                             (*next)->lineage->logs.at(name) == hash;
    if (!is_open || !is_complete) hash.add(row);  // a killed run leaves a part of a row
  });
  for (; next != whole.end(); ++next) pass(**next);
  const bool was_emptied = hash.rows == 0 && !missing.empty() && exists(log);
  if (!contradicted.empty() || was_emptied)
    run.faults.push_back(fmt::format("{}: its rows up to {} are not those that the run wrote.", name,
                                     was_emptied ? missing : contradicted));
  else if (!missing.empty())
    run.unchecked.push_back(fmt::format("{} has no rows up to {}, although the run wrote some.", name, missing));
  else if (is_confirmed && exists(log))
    run.logs.push_back(name);
  else if (exists(log))
    run.unchecked.push_back(name + ": no snapshot has a hash of it.");
}

// This needs no lineage.
void check_history_rows(const RunFolder& folder, const Snapshots& whole, RunCheck& run) {
  const std::size_t faults = run.faults.size();
  for_each_row(folder.history(), [&](std::int64_t step, std::string row, bool is_open) {
    const auto own = std::find_if(whole.begin(), whole.end(), [&](const SnapshotCheck* s) { return s->step == step; });
    if (own == whole.end() || (*own)->lineage || is_open || run.faults.size() > faults) return;
    std::replace(row.begin(), row.end(), ',', ' ');
    double time = 0, dt = 0, cells = 0, particles = 0, mass = 0;
    std::istringstream(row) >> step >> time >> dt >> cells >> particles >> mass;
    if (time != (*own)->time || cells != static_cast<double>((*own)->cells) ||
        particles != static_cast<double>((*own)->particles) || !(magnitude(mass / (*own)->gas_mass - 1) < 1e-12))
      run.faults.push_back(fmt::format("history.csv: its row of step {} contradicts {}.", step, (*own)->name));
  });
}

// After a run has ended by itself.
void check_last_rows(const RunFolder& folder, std::int64_t steps, RunCheck& run) {
  for (const fs::path& log : folder.logs()) {
    std::int64_t last = 0;
    for_each_row(log, [&](std::int64_t step, const std::string& row, bool /*is_open*/) {
      if (log != folder.audit_log() || !is_row_of_mismatch(row)) last = std::max(last, step);
    });
    if (last > steps)
      run.faults.push_back(
          fmt::format("{}: it has step {}, and the run ended at step {}.", log.filename().string(), last, steps));
  }
}

// The first of the summary's keys that the last snapshot contradicts, or nothing.
std::string contradicted_key(const Json& summary, const SnapshotCheck& last, const RunCheck& run) {
  const bool has_later_case = run.lineage && run.lineage->legs.size() > (last.lineage ? last.lineage->legs.size() : 1);
  const auto differs = [&](const char* key, const Json& value) {
    return summary.contains(key) && summary[key] != value;
  };
  for (const auto& [key, value] : std::map<std::string, Json>{{"steps", last.step},
                                                              {"time", last.time},
                                                              {"leaf_cells", last.cells},
                                                              {"halved_steps", last.progress.halved_steps},
                                                              {"first_edition", last.progress.first_edition}})
    if (differs(key.c_str(), value)) return key;
  if (!has_later_case && summary.at("digest") != last.digest) return "digest";
  if (summary.at("peak_temperature") < last.progress.peak_temperature) return "peak_temperature";
  if (summary.at("peak_radial_momentum") < last.progress.peak_radial_momentum) return "peak_radial_momentum";
  if (summary.value("warnings", Json::array()).size() < last.warnings.size()) return "warnings";
  const std::vector<std::string> names = last.progress.ledger.names();
  for (std::size_t n = 0; n < names.size(); ++n)
    if (const Json& entries = summary.at("ledger").at("entries");
        entries.contains(names[n]) &&
        entries[names[n]].at("mass") != last.progress.ledger.entry(static_cast<Entry>(n), column::mass))
      return "ledger";
  return "";
}

void check_last_files(const RunFolder& folder, RunCheck& run) {
  for (const fs::path& file : {folder.summary(), folder.audit_log()}) {
    const std::string name = file.filename().string();
    if (!exists(file) || !run.lineage) continue;
    const auto is_about_it = [&](const std::string& fault) { return fault.rfind(name, 0) == 0; };
    if (run.lineage->file_hashes.count(name) == 0)
      run.unchecked.push_back(name + ": the run has left no hash of it.");
    else if (run.lineage->file_hashes.at(name) == hash_of_last_file(file))
      run.logs.push_back(name);
    else if (std::none_of(run.faults.begin(), run.faults.end(), is_about_it))
      run.faults.push_back(name + ": it is not the one that the run wrote.");
  }
}

void compare_summary(const RunFolder& folder, const Json& summary, RunCheck& run) {
  const auto add = [&](const std::string& name, const Json& value) {
    run.made_by.emplace_back(name, value.is_string() ? value.get<std::string>() : value.dump());
  };
  for (const char* key : {"version", "edition", "engine", "ranks", "steps", "ended_by", "digest"})
    if (summary.contains(key)) add(key, summary[key]);
  const Json build = summary.value("build", Json::object());
  for (const auto& fact : build.items()) add(fact.key(), fact.value());

  const std::string ended_by = summary.at("ended_by");
  if (run.ending.empty() && ended_by != "time.stop" && ended_by != "time.max_steps")
    run.ending = fmt::format("The run did not finish: {} stopped it at step {}.",
                             ended_by == "audit" ? "the audit" : ended_by, summary.at("steps").dump());
  const SnapshotCheck& last = run.snapshots.back();
  if (const std::string key = last.digest.empty() ? "" : contradicted_key(summary, last, run); !key.empty())
    run.faults.push_back(fmt::format("summary.json: its '{}' contradicts the last snapshot, {}.", key, last.name));
  if (ended_by != "audit") check_last_rows(folder, summary.at("steps"), run);
  if (summary.contains("audit") && exists(folder.audit_log()) &&
      summary["audit"].at("cells") != run.while_running.all.cells)
    run.faults.emplace_back("audit.csv: it has other counts than summary.json.");
}

}  // namespace

void check_logs(const RunFolder& folder, const Snapshots& whole, RunCheck& run) {
  for (const fs::path& log : folder.logs())
    if (log != folder.audit_log()) check_hashes(log, whole, run);
  check_history_rows(folder, whole, run);
}

void check_summary(const RunFolder& folder, RunCheck& run) {
  if (std::error_code ignored; !fs::exists(folder.summary(), ignored)) {
    if (run.ending.empty())
      run.ending = "The run has not finished: it has no summary, so it still runs, or was killed.";
    run.unchecked.emplace_back("The rows of the logs after the last snapshot.");
    const std::int64_t mismatches = run.while_running.all.mismatches;
    run.while_running = read_audit_log(folder.audit_log(), run.snapshots.back().step);
    run.while_running.all.mismatches = mismatches;
  } else {
    try {
      compare_summary(folder, Json::parse(io::read_bytes(folder.summary(), "summary", 1 << 24)), run);
    } catch (const nlohmann::json::exception& error) {
      run.faults.push_back(fmt::format("summary.json: damaged: {}", error.what()));
    }
  }
  check_last_files(folder, run);
}

}  // namespace bettong::app::audit
