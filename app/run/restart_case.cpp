#include "app/run/restart_case.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "app/run/case_changes.hpp"
#include "app/run/checkpoint.hpp"

namespace bettong::app {
namespace {

namespace fs = std::filesystem;

// Older releases default to centred parabolas. Their runs keep them, unless the case now chooses.
std::vector<std::string> with_old_defaults(const fs::path& snapshot, const fs::path& case_path,
                                           const std::vector<std::string>& given, const Settings& settings) {
  std::vector<std::string> overrides = outdated_defaults(snapshot, settings);
  overrides.insert(overrides.end(), given.begin(), given.end());
  if (has_centred_parabolas(snapshot) &&
      !io::CaseFile(case_path, overrides).root().section("gas").has("reconstruction"))
    overrides.emplace_back("gas.reconstruction=ppm");
  return overrides;
}

std::string listed(const std::vector<KeyChange>& changes) {
  constexpr std::size_t most = 6;
  std::vector<std::string> texts;
  for (std::size_t n = 0; n < std::min(changes.size(), most); ++n) texts.push_back(changes[n].text());
  if (changes.size() > most) texts.push_back(fmt::format("and {} more", changes.size() - most));
  return fmt::format("{}", fmt::join(texts, "; "));
}

}  // namespace

RestartCase restart_case(const fs::path& snapshot, const fs::path& case_path, const std::vector<std::string>& overrides,
                         Case given) {
  const std::vector<std::string> all = with_old_defaults(snapshot, case_path, overrides, given.settings);
  if (all != overrides) given = read_case(io::CaseFile(case_path, all));
  const std::string stored = stored_case_text(snapshot);
  const io::CaseFile old(stored, snapshot / "case.toml", {});
  const bool adds_field = given.settings.gas.is_magnetic && old.values()["gas.magnetic"] != "true";
  const auto is_ignored = [&](const std::string& key) {
    return is_initial_key(key) && !(adds_field && (key == "initial.magnetic_field" || given.problem.vector_potential ||
                                                   given.problem.layered_field));
  };
  std::vector<KeyChange> ignored = changed_keys(stored, given.resolved);
  ignored.erase(std::remove_if(ignored.begin(), ignored.end(), [&](const KeyChange& c) { return !is_ignored(c.key); }),
                ignored.end());
  if (ignored.empty()) return {std::move(given), {}};

  std::string outcome = "The stored values stay";
  try {
    const io::CaseFile file(given.resolved, case_path, {});
    const bool keeps_levels = given.problem.file.has_value() && old.values().count("initial.levels") > 0;
    file.take_from(
        old, [&](const std::string& key) { return is_ignored(key) || (key == "initial.levels" && !keeps_levels); });
    for (const auto& [key, bytes] : given.table_bytes)
      file.take_from(io::CaseFile("", case_path, {key + "=" + io::quoted_for_case(given.files.at(key).string())}),
                     [&key = key](const std::string& other) { return other == key; });
    Case kept = read_case(file);
    kept.notices = given.notices;
    given = std::move(kept);
  } catch (const InputError&) {
    outcome = "The stored values do not fit the other keys, so only the lineage keeps them";
  }
  return {std::move(given),
          {{"ignored " + listed(ignored),
            fmt::format("a restart takes its gas, field and particles from the snapshot, so these have no effect: {}. "
                        "{}. To use the new ones, start a new run.",
                        listed(ignored), outcome)}}};
}

std::vector<std::string> keys_set_by(const std::vector<std::string>& overrides) {
  std::vector<std::string> keys;
  for (const auto& [key, value] : io::CaseFile("", "", overrides).values()) keys.push_back(io::lowercase(key));
  return keys;
}

}  // namespace bettong::app
