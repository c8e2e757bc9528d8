#include "app/run/run_record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "app/run/case_changes.hpp"
#include "app/run/checkpoint.hpp"
#include "app/run/ownership.hpp"
#include "app/run/restart_case.hpp"
#include "io/snapshot/content_hash.hpp"

namespace bettong::app {
namespace {

namespace fs = std::filesystem;

bool has(const std::vector<std::string>& keys, const std::string& key) {
  return std::find(keys.begin(), keys.end(), key) != keys.end();
}

}  // namespace

RunRecord::RunRecord(const Case& the_case, const fs::path& snapshot, const std::vector<std::string>& overrides,
                     const Communicator& ranks) {
  Leg leg = leg_of(snapshot.empty() ? Leg::Kind::start : Leg::Kind::restart, the_case, ranks);
  leg.set_keys = keys_set_by(overrides);
  if (snapshot.empty())
    lineage_.legs = {leg};
  else
    ranks.together([&] { continue_from(snapshot, leg); });
}

void RunRecord::continue_from(const fs::path& snapshot, Leg leg) {
  lineage_ = lineage_of_snapshot(snapshot);
  stored_logs_ = std::exchange(lineage_.logs, {});
  if (const std::optional<Lineage> beside = lineage_if_whole(fs::canonical(snapshot).parent_path());
      beside && beside->shares_start_with(lineage_))
    lineage_.learn_from(*beside);

  Leg before = lineage_.legs.back();
  before.the_case = stored_case_text(snapshot);
  changes_ = changes_between(before, leg);
  if (changes_.empty() && before.edition == leg.edition && before.kind != Leg::Kind::unrecorded) return;

  std::vector<std::string> changed;
  for (const KeyChange& change : changed_keys(before.the_case, leg.the_case)) {
    changed.push_back(io::lowercase(change.key));
    if (!has(before.set_keys, changed.back()) || has(leg.set_keys, changed.back())) continue;
    const std::string text = fmt::format(
        "{} was {} by --set, and this restart falls back to the case's value, {}. To keep it, repeat the --set.",
        change.key, change.from, change.to.empty() ? "none" : change.to);
    if (bears_on_bits(change.key) && change.key != "time.stop")
      lost_settings_.push_back({fmt::format("lost {} {}", change.key, lineage_.legs.size()), text});
    else
      lost_options_.push_back(text);
  }
  for (const std::string& key : before.set_keys)
    if (!has(changed, key) && !has(leg.set_keys, key)) leg.set_keys.push_back(key);
  add_leg(lineage_, std::move(leg), snapshot);
}

void RunRecord::begin_in(const RunFolder& folder, bool continues, std::int64_t step) {
  lineage_.first_step = step;
  if (continues) {
    const std::optional<Lineage> own = lineage_if_whole(folder.path());
    lineage_.first_step = own ? own->first_step : folder.snapshot_steps().front();
    if (!own && exists(folder.lineage())) RunFolder::set_aside(folder.lineage());
  }
  write(folder);
}

std::map<std::string, std::string> RunRecord::snapshot_files(LogHashes logs) const {
  Lineage own;
  own.legs = lineage_.legs;
  own.incidents = lineage_.incidents;
  own.earlier_tables = lineage_.earlier_tables;
  own.logs = std::move(logs);
  return own.files();
}

void RunRecord::note_snapshot(const RunFolder& folder, std::int64_t step) {
  lineage_.digests = {{step, lineage_.legs.size(), facts_of_snapshot(folder.snapshot(step)).digest}};
  write(folder);
}

void RunRecord::note(const RunFolder& folder, Incident incident) {
  if (incident.kind != Incident::Kind::damaged_log) lineage_.failure = incident.text;
  lineage_.incidents.push_back(std::move(incident));
  write(folder);
}

void RunRecord::note_end(const RunFolder& folder, bool has_slice) {
  for (const fs::path& file : {folder.summary(), folder.audit_log(), folder.slice()})
    if (exists(file) && (has_slice || file != folder.slice()))
      lineage_.file_hashes[file.filename().string()] = hash_of_last_file(file);
  write(folder);
}

void RunRecord::write(const RunFolder& folder) const { io::replace_file(folder.lineage(), lineage_.text()); }

std::string hash_of_last_file(const fs::path& path) {
  if (path.extension() != ".json") return io::hash_of_contents(path);
  const std::string text = io::read_bytes(path, "summary", 1 << 30);
  const auto parsed = nlohmann::json::parse(text, nullptr, false);
  return io::hash_of_bytes(parsed.is_discarded() ? text : parsed.dump());
}

// An older release left no hash, but wrote the picture only together with its summary.
bool has_own_slice(const RunFolder& folder) {
  if (!exists(folder.slice())) return true;
  std::optional<Lineage> lineage = lineage_if_whole(folder.path());
  if (!lineage) return exists(folder.summary()) && is_own_file(folder.summary());
  return is_regular_file(folder.slice()) &&
         lineage->file_hashes[folder.slice().filename().string()] == hash_of_last_file(folder.slice());
}

}  // namespace bettong::app
