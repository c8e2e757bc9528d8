#include "io/input/presets.hpp"

#include <fmt/format.h>

#include <array>

namespace bettong::io {

namespace {

struct PresetKey {
  std::string key;
  std::array<std::string, 2> values;  // of the paper and of Quokka; empty for Bettong's default
};

const PresetKey preset_keys[] = {
    {"supernova.deposit", {"paper", "quokka"}},           {"supernova.centre", {"", "cell"}},
    {"supernova.sedov_momentum", {"ejecta", "terminal"}}, {"supernova.unresolved_heat", {"kept", "kept"}},
    {"sink.ambient_density", {"mean", "mean"}},           {"sink.request", {"", "quokka"}}};

}  // namespace

void apply_preset(const Section& root) {
  const std::vector<std::string> names = {"bettong", "paper", "quokka"};
  const int chosen = root.rare_choice(
      "preset", names, "Whose supernovae and accretion to follow, in the keys that the case leaves out.");
  if (chosen == 0) return;
  for (const auto& [key, values] : preset_keys) {
    const std::string& value = values.at(chosen - 1);
    if (value.empty()) continue;
    root.supply(key, quoted_for_case(value), "preset");
    if (!root.is_word(key, value))
      root.notices().push_back(fmt::format("the case sets {}, so the preset's value, '{}', is not used.", key, value));
  }
  if (names[chosen] == "quokka") root.supply("supernova.ejecta_mass", "\"10 Msun\"", "preset");
}

}  // namespace bettong::io
