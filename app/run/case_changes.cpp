#include "app/run/case_changes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/input/case_file.hpp"

namespace bettong::app {
namespace {

bool begins_with_any(const std::string& key, std::initializer_list<const char*> starts) {
  return std::any_of(starts.begin(), starts.end(), [&](const char* start) { return key.rfind(start, 0) == 0; });
}

}  // namespace

std::string KeyChange::text() const {
  return fmt::format("{}: {} -> {}", key, from.empty() ? "not given" : from, to.empty() ? "not given" : to);
}

std::vector<KeyChange> changed_keys(const std::string& from, const std::string& to) {
  if (from == to) return {};
  std::map<std::string, KeyChange> both;
  for (const auto& [key, value] : io::CaseFile(from, "case.toml", {}).values()) both[key] = {key, value, ""};
  for (const auto& [key, value] : io::CaseFile(to, "case.toml", {}).values())
    both.try_emplace(key, KeyChange{key, "", ""}).first->second.to = value;
  std::vector<KeyChange> changes;
  for (const auto& [key, change] : both)
    if (change.from != change.to) changes.push_back(change);
  return changes;
}

bool bears_on_bits(const std::string& key) {
  return !begins_with_any(key, {"output.", "audit.", "layout.", "time.max_steps", "time.max_wall_time"});
}

bool is_initial_key(const std::string& key) {
  return key != "initial.levels" && begins_with_any(key, {"initial.", "particles.", "particle["});
}

}  // namespace bettong::app
