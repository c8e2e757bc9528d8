#include "io/snapshot/stated_facts.hpp"

#include <fstream>

#include "io/input/text.hpp"

namespace bettong::io {

namespace {

// Of the lines "key = value" or "key: value". A key under [table] is "table.key".
class KeyValues {
 public:
  KeyValues(const std::filesystem::path& path, char mark) {
    std::ifstream file(path);
    std::string table;
    for (std::string line; std::getline(file, line);) {
      const std::size_t at = line.find(mark);
      if (at != std::string::npos) {
        std::string_view key = trimmed(std::string_view(line).substr(0, at));
        if (key.substr(0, 3) == "[*]") key = trimmed(key.substr(3));  // Castro marks what a run has set
        values_[table + std::string(key)] = trimmed(std::string_view(line).substr(at + 1));
      } else if (line.size() > 2 && line.front() == '[' && line.back() == ']') {
        table = line.substr(1, line.size() - 2) + ".";
      }
    }
  }

  std::string text(const std::string& key) const { return values_.count(key) > 0 ? values_.at(key) : ""; }
  std::optional<double> number(const std::string& key) const { return parse_number(text(key)); }

 private:
  std::map<std::string, std::string> values_;
};

}  // namespace

StatedFacts stated_facts(const Plotfile& file) {
  const KeyValues job(file.path() / "job_info", '='), keys(file.path() / "case.toml", '=');
  StatedFacts facts;
  for (const char* key : {"materials.gamma", "eos.eos_gamma", "eos_gamma", "nyx.gamma"})
    if (!facts.gamma) facts.gamma = job.number(key);
  facts.sound_speed = keys.number("gas.sound_speed");
  facts.is_periodic = job.text("Prob.lo_bc") == "1 1 1";
  facts.has_time = job.text("bettong.time") != "unknown";
  facts.precision = job.number("bettong.precision").value_or(file.is_single_precision(0) ? 0x1p-24 : facts.precision);
  for (int axis = 0; axis < 3; ++axis)
    facts.is_flat.at(axis) = job.text("bettong.flat_axes").find("xyz"[axis]) != std::string::npos;
  facts.is_radial = job.text("bettong.geometry") == "radial";
  return facts;
}

bool has_other_units(const std::filesystem::path& plotfile) {
  const KeyValues metadata(plotfile / "metadata.yaml", ':');
  bool has_others = std::filesystem::exists(plotfile / "comoving_a");
  for (const char* key : {"unit_length", "unit_mass", "unit_time"})
    has_others = has_others || metadata.number(key).value_or(1) != 1;
  return has_others;
}

std::optional<double> constant_in_place_of_units(const std::filesystem::path& plotfile) {
  const KeyValues metadata(plotfile / "metadata.yaml", ':');
  if (lowercase(metadata.text("unit_length")).find("nan") == std::string::npos) return std::nullopt;
  return metadata.number("G").value_or(0);
}

}  // namespace bettong::io
