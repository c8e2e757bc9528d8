#include "app/run/ownership.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <map>

namespace bettong::app {
namespace {

namespace fs = std::filesystem;

bool begins_with(const std::string& text, const std::string& start) { return text.rfind(start, 0) == 0; }

bool is_part_of_snapshot(const std::string& name, int depth) {
  const auto is_numbered = [&](const std::string& start) {
    return begins_with(name, start) && name.find_first_not_of("0123456789", start.size()) == std::string::npos;
  };
  if (name == "Header" || is_numbered("Level_")) return true;
  if (depth > 0) return name == "Cell_H" || name == "Particle_H" || is_numbered("Cell_D_") || is_numbered("DATA_");
  const auto names = {"particles",    "job_info", "case.toml", "bettong.json",
                      "lineage.json", "index",    "checksums", "cooling.table"};
  return std::count(names.begin(), names.end(), name) > 0 || begins_with(name, "stellar_tables.") ||
         begins_with(name, "table-");
}

}  // namespace

bool is_own_file(const fs::path& path) {
  static const std::map<std::string, std::string> signs = {
      {"history.csv", "step,time,dt,leaf_cells,"},   {"sinks.csv", "step,time,id,mass,accretion_rate,"},
      {"events.csv", "step,time,event,id,into_id,"}, {"digests.csv", "step,stage,density,"},
      {"audit.csv", "step,stage,blocks,cells,"},     {"summary.json", "\"digest\""},
      {"lineage.json", "\"bettong_lineage\""},       {"audit.html", "<h1>Audit of the Bettong run "}};
  std::error_code ignored;
  if (!fs::exists(fs::symlink_status(path, ignored))) return true;
  if (!fs::is_regular_file(path, ignored)) return false;
  std::string start(4096, '\0');
  start.resize(std::ifstream(path).read(start.data(), static_cast<std::streamsize>(start.size())).gcount());
  if (path.extension() == ".audit") return begins_with(start, "bettong-audit-");
  const auto sign = signs.find(path.filename().string());
  if (sign == signs.end()) return false;
  return path.extension() == ".csv" ? begins_with(start, sign->second) : start.find(sign->second) != std::string::npos;
}

bool is_own_snapshot(const fs::path& path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored) && (fs::exists(path / "bettong.json", ignored) ||
                                             fs::exists(path / "checksums", ignored) || fs::is_empty(path, ignored));
}

std::optional<fs::path> added_to_snapshot(const fs::path& path) {
  std::error_code ignored;
  for (auto entry = fs::recursive_directory_iterator(path, ignored); entry != end(entry); entry.increment(ignored))
    if (!is_part_of_snapshot(entry->path().filename().string(), entry.depth())) return entry->path();
  return std::nullopt;
}

std::optional<fs::path> input_within(const fs::path& path, const std::vector<fs::path>& inputs) {
  std::error_code ignored;
  for (const fs::path& input : inputs)
    for (fs::path part = fs::weakly_canonical(input, ignored); part.has_relative_path(); part = part.parent_path())
      if (fs::equivalent(part, path, ignored)) return input;
  return std::nullopt;
}

fs::path free_name(const fs::path& path, const std::string& tag) {
  for (int n = 1;; ++n) {
    const std::string number = n > 1 ? fmt::format("-{}", n) : "";
    fs::path name =
        path.parent_path() / fmt::format("{}-{}{}{}", path.stem().string(), tag, number, path.extension().string());
    if (std::error_code ignored; !fs::exists(fs::symlink_status(name, ignored))) return name;
  }
}

}  // namespace bettong::app
