#include "app/run/lineage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "app/build_info.hpp"
#include "app/run/case_changes.hpp"
#include "app/run/checkpoint.hpp"
#include "io/snapshot/content_hash.hpp"

namespace bettong::app {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

constexpr int lineage_version = 1;
constexpr std::uintmax_t max_bytes = std::uintmax_t{1} << 30;
const std::vector<std::string> leg_names = {"start", "restart", "resample", "unrecorded"};
const std::vector<std::string> incident_names = {"failure", "mismatch", "damaged_log"};

template <class Kind>
Kind kind_named(const std::string& name, const std::vector<std::string>& names) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) throw std::invalid_argument("it has an entry of the unknown kind " + name);
  return static_cast<Kind>(found - names.begin());
}

// It becomes part of a file's name.
std::string checked_hash(const std::string& hash) {
  if (hash.size() != 16 || hash.find_first_not_of("0123456789abcdef") != std::string::npos)
    throw std::invalid_argument("one of its hashes is not 16 hexadecimal digits");
  return hash;
}

Json json_of(const Leg& leg) {
  Json inputs = Json::object();
  for (const InputFile& input : leg.inputs) inputs[input.key] = {{"path", input.path}, {"hash", input.hash}};
  return {{"kind", leg_names[static_cast<int>(leg.kind)]},
          {"step", leg.step},
          {"edition", leg.edition},
          {"commit", leg.commit},
          {"digest", leg.digest},
          {"inputs", inputs},
          {"set", leg.set_keys},
          {"case", leg.the_case}};
}

Lineage lineage_of(const Json& json) {
  if (json.at("bettong_lineage") > lineage_version) throw std::invalid_argument("it is of a later Bettong");
  Lineage lineage;
  for (const Json& own : json.at("legs")) {
    Leg leg{kind_named<Leg::Kind>(own.at("kind"), leg_names),
            own.at("step"),
            own.at("edition"),
            own.at("digest"),
            own.at("case"),
            {},
            own.at("set"),
            own.at("commit")};
    for (const auto& input : own.at("inputs").items())
      leg.inputs.push_back({input.key(), input.value().at("path"), checked_hash(input.value().at("hash"))});
    lineage.legs.push_back(std::move(leg));
  }
  if (lineage.legs.empty()) throw std::invalid_argument("it has no case");
  for (const Json& own : json.at("incidents"))
    lineage.incidents.push_back(
        {kind_named<Incident::Kind>(own.at("kind"), incident_names), own.at("step"), own.at("text")});
  const Json logs = json.value("logs", Json::object());
  for (const auto& log : logs.items())
    lineage.logs[log.key()] = {log.value().at("rows"), std::stoull(checked_hash(log.value().at("hash")), nullptr, 16)};
  lineage.first_step = json.value("first_step", std::int64_t{0});
  for (const Json& own : json.value("digests", Json::array())) {
    lineage.digests.push_back({own.at("step"), own.at("legs"), own.at("digest")});
    if (lineage.digests.back().legs == 0 || lineage.digests.back().legs > lineage.legs.size())
      throw std::invalid_argument("one of its digests has no case");
  }
  lineage.file_hashes = json.value("files", lineage.file_hashes);
  lineage.failure = json.value("failure", "");
  return lineage;
}

const InputFile* input_of(const Leg& leg, const std::string& key) {
  const auto found =
      std::find_if(leg.inputs.begin(), leg.inputs.end(), [&](const InputFile& input) { return input.key == key; });
  return found == leg.inputs.end() ? nullptr : &*found;
}

}  // namespace

bool Leg::agrees_with(const Leg& other) const {
  const auto has_same_contents = [](const InputFile& a, const InputFile& b) { return a.hash == b.hash; };
  if (kind != other.kind || step != other.step || edition != other.edition || digest != other.digest ||
      !std::equal(inputs.begin(), inputs.end(), other.inputs.begin(), other.inputs.end(), has_same_contents))
    return false;
  const std::vector<KeyChange> changes = changed_keys(the_case, other.the_case);
  return std::none_of(changes.begin(), changes.end(), [&](const KeyChange& change) {
    return bears_on_bits(change.key) && input_of(*this, change.key) == nullptr;
  });
}

bool Lineage::continues(const Lineage& earlier) const {
  return legs.size() >= earlier.legs.size() && std::equal(earlier.legs.begin(), earlier.legs.end(), legs.begin(),
                                                          [](const Leg& a, const Leg& b) { return a.agrees_with(b); });
}

bool Lineage::shares_start_with(const Lineage& other) const { return legs[0].agrees_with(other.legs[0]); }

void Lineage::learn_from(const Lineage& other) {
  const std::vector<Incident> known = incidents;
  for (auto incident = other.incidents.begin(); incident != other.incidents.end(); ++incident) {
    const auto is_same = [&](const Incident& own) { return own.step == incident->step && own.text == incident->text; };
    if (std::count_if(other.incidents.begin(), incident, is_same) >= std::count_if(known.begin(), known.end(), is_same))
      incidents.push_back(*incident);
  }
}

std::int64_t Lineage::count(Incident::Kind kind) const {
  return std::count_if(incidents.begin(), incidents.end(), [&](const Incident& own) { return own.kind == kind; });
}

std::string Lineage::text() const {
  Json json = {{"bettong_lineage", lineage_version}, {"legs", Json::array()}, {"incidents", Json::array()}};
  for (const Leg& leg : legs) json["legs"].push_back(json_of(leg));
  for (const Incident& own : incidents)
    json["incidents"].push_back(
        {{"kind", incident_names[static_cast<int>(own.kind)]}, {"step", own.step}, {"text", own.text}});
  for (const auto& [name, log] : logs) json["logs"][name] = {{"rows", log.rows}, {"hash", io::hash_text(log.hash)}};
  if (first_step != 0) json["first_step"] = first_step;
  for (const KnownDigest& own : digests)
    json["digests"].push_back({{"step", own.step}, {"legs", own.legs}, {"digest", own.digest}});
  if (!file_hashes.empty()) json["files"] = file_hashes;
  if (!failure.empty()) json["failure"] = failure;
  return json.dump(1, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::map<std::string, std::string> Lineage::files() const {
  std::map<std::string, std::string> all = {{lineage_name, text()}};
  for (const auto& [hash, bytes] : earlier_tables) all[earlier_table_name(hash)] = bytes;
  return all;
}

std::optional<Lineage> read_lineage(const fs::path& folder) {
  const fs::path path = folder / lineage_name;
  if (std::error_code ignored; !fs::exists(path, ignored)) return std::nullopt;
  const std::string text = io::read_bytes(path, "lineage", max_bytes);
  try {
    return lineage_of(Json::parse(text));
  } catch (const std::exception& error) {
    throw InputError(fmt::format("{}: damaged: {}.", path.string(), error.what()));
  }
}

std::optional<Lineage> lineage_if_whole(const fs::path& folder) {
  try {
    return read_lineage(folder);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

Lineage lineage_of_snapshot(const fs::path& snapshot) {
  const auto bytes_of = [&](const std::string& name) {
    return io::read_bytes(snapshot / name, "snapshot's file", max_bytes);
  };
  if (std::optional<Lineage> lineage = read_lineage(snapshot)) {
    for (const Leg& leg : lineage->legs)
      for (const InputFile& input : leg.inputs)
        if (exists(snapshot / earlier_table_name(input.hash)))
          lineage->earlier_tables[input.hash] = bytes_of(earlier_table_name(input.hash));
    return *lineage;
  }
  Lineage lineage;
  Leg& leg = lineage.legs.emplace_back(
      Leg{Leg::Kind::unrecorded, 0, stored_edition(snapshot).value_or(1), "", bytes_of("case.toml")});
  for (const auto& [key, value] : io::CaseFile(leg.the_case, snapshot / "case.toml", {}).values())
    if (value == io::quoted_for_case(key)) leg.inputs.push_back({key, key, io::hash_of_bytes(bytes_of(key))});
  return lineage;
}

Leg leg_of(Leg::Kind kind, const Case& the_case, const Communicator& ranks) {
  Leg leg{kind, 0, edition, "", the_case.resolved, {}, {}, build_info::commit};
  for (const auto& [key, path] : the_case.files) {
    const auto table = the_case.table_bytes.find(key);
    if (table != the_case.table_bytes.end())
      leg.inputs.push_back({key, path.string(), io::hash_of_bytes(table->second)});
    else if (kind == Leg::Kind::start || !is_initial_key(key))
      leg.inputs.push_back({key, path.string(), io::hash_of_contents(path, ranks)});
  }
  return leg;
}

void add_leg(Lineage& lineage, Leg leg, const fs::path& snapshot) {
  for (const InputFile& input : lineage.legs.back().inputs)
    if (const InputFile* next = input_of(leg, input.key);
        (next == nullptr || next->hash != input.hash) && exists(snapshot / input.key))
      lineage.earlier_tables[input.hash] = io::read_bytes(snapshot / input.key, "table", max_bytes);
  const SnapshotFacts facts = facts_of_snapshot(snapshot);
  leg.step = facts.step;
  leg.digest = facts.digest;
  lineage.legs.push_back(std::move(leg));
}

std::vector<std::string> changes_between(const Leg& before, const Leg& after) {
  std::vector<std::string> lines;
  for (const KeyChange& change : changed_keys(before.the_case, after.the_case)) lines.push_back(change.text());
  for (const InputFile& input : after.inputs)
    if (const InputFile* old = input_of(before, input.key); old != nullptr && old->hash != input.hash)
      lines.push_back(fmt::format("{}: other contents, from {}", input.key, input.path));
  return lines;
}

}  // namespace bettong::app
