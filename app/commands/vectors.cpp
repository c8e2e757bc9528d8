// `bettong vectors`.
#include "app/vectors/vectors.hpp"

#include "app/commands.hpp"
#include "core/edition.hpp"
#include "core/error.hpp"
#include "io/input/case_settings.hpp"
#include "io/snapshot/binary_file.hpp"

namespace bettong::app {
namespace {

namespace fs = std::filesystem;
using vectors::Json;

bool bears_on_vectors(const std::string& key) {
  const std::string table = key.substr(0, key.find('.'));
  return key == "preset" || table == "supernova" || table == "sink" || table == "star_formation" || table == "winds" ||
         table == "jets";
}

struct Physics {
  Settings settings;
  Json stated;  // every key that bears on the vectors
};

Physics physics_of(const std::vector<std::string>& overrides) {
  const io::CaseFile blank,
      file("mesh = {cells = [8, 8, 8], lower = [0, 0, 0], upper = [1, 1, 1]}\ntime.stop = 0\n", "vectors", overrides);
  io::TableFiles no_tables;
  io::read_settings(blank.root(), no_tables);
  file.refuse_unknown_keys(blank.declarations());
  for (const auto& [key, value] : io::CaseFile("", "", overrides).values())
    if (!bears_on_vectors(io::lowercase(key)))
      throw InputError(fmt::format(
          "--set {}: the vectors take only preset, and keys of supernova, sink, star_formation, winds and jets.", key));
  file.supply("supernova.ejecta_mass", "\"10 Msun\"", "vectors");
  Physics physics{io::read_settings(file.root(), no_tables), {}};
  const std::map<std::string, std::string> resolved = io::CaseFile(file.resolved(), "", {}).values();
  for (const io::Declaration& declared : blank.declarations()) {
    const std::string text = resolved.count(declared.key) > 0 ? resolved.at(declared.key) : declared.fallback;
    if (bears_on_vectors(declared.key) && !text.empty()) physics.stated[declared.key] = Json::parse(text);
  }
  return physics;
}

std::vector<std::string> overrides_of(const VectorsOptions& options) {
  std::vector<std::string> overrides = options.overrides;
  if (!options.preset.empty()) overrides.insert(overrides.begin(), "preset=" + io::quoted_for_case(options.preset));
  return overrides;
}

Json read_results(const fs::path& path) {
  Json results =
      Json::parse(io::decode_text(io::read_bytes(path, "file of results", 1 << 28), path.string()), nullptr, false);
  if (!results.is_object())
    throw InputError(path.string() + ": it is not a JSON object. Give it the form of its vector.");
  return results;
}

// Results that state their settings, as a copy of a vector does, are judged by those unless the user chooses.
std::vector<std::string> overrides_for(const Json& results, const VectorsOptions& options) {
  std::vector<std::string> overrides = overrides_of(options);
  if (overrides.empty() && results.contains("settings"))
    for (const auto& [key, value] : results["settings"].items()) overrides.push_back(key + "=" + value.dump());
  return overrides;
}

int judge_results(const VectorsOptions& options) {
  const bool is_folder = fs::is_directory(options.results);
  if (!fs::exists(options.results)) throw InputError(options.results.string() + ": no such file or folder.");
  std::map<std::vector<std::string>, std::vector<vectors::Rung>> ladders;
  const auto ladder_for = [&](const std::vector<std::string>& overrides) -> const std::vector<vectors::Rung>& {
    if (ladders.count(overrides) == 0) ladders[overrides] = vectors::ladder(physics_of(overrides).settings);
    return ladders[overrides];
  };
  const std::vector<vectors::Rung>& rungs = ladder_for(overrides_of(options));
  std::string first;
  int judged = 0, differing = 0;
  for (std::size_t n = 0; n < rungs.size(); ++n) {
    const fs::path name = rungs[n].name + ".json", path = is_folder ? options.results / name : options.results;
    if (path.filename() != name || !fs::exists(path)) continue;
    const Json results = read_results(path);
    vectors::Judgement judgement;
    try {
      judgement = vectors::judge(results, ladder_for(overrides_for(results, options))[n].contents, options.tolerance);
    } catch (const InputError& fault) {
      throw InputError(path.string() + ": " + fault.what());
    }
    if (judgement.steps_judged == 0)
      throw InputError(path.string() + ": it has none of the keys from step_1_terms to step_5_cells.");
    fmt::print("{}: {}\n", name.string(), judgement.text);
    ++judged;
    if (judgement.differing_step > 0 && differing++ == 0)
      first = fmt::format("step {} of {}", judgement.differing_step, name.string());
  }
  if (judged == 0)
    throw InputError(fmt::format("{}: no file is named as a vector of the five steps is, such as {}.json.",
                                 options.results.string(), rungs[0].name));
  fmt::print("{} agree, {} differ, {} not given{}\n", judged - differing, differing, rungs.size() - judged,
             differing > 0 ? ". The first difference is in " + first + "." : "");
  return differing > 0 ? 1 : 0;
}

}  // namespace

int vectors_command(const VectorsOptions& options) {
  if (!options.results.empty()) return judge_results(options);
  const Physics physics = physics_of(overrides_of(options));
  std::vector<vectors::Rung> files = vectors::ladder(physics.settings);
  for (vectors::Rung& file : files) file.contents.update({{"settings", physics.stated}, {"edition", edition}});
  files.push_back({"sums", vectors::hard_sums()});
  files.push_back({"hlld", vectors::riemann_problems()});
  fs::create_directories(options.folder);
  for (const auto& [name, contents] : files) {
    io::replace_file(options.folder / (name + ".json"), contents.dump() + "\n");
    fmt::print("{}\n", (options.folder / (name + ".json")).string());
  }
  return 0;
}

int vectors_command(const fs::path& folder) { return vectors_command(VectorsOptions{folder}); }

}  // namespace bettong::app
