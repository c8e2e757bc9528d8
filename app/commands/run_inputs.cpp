#include "app/commands/run_inputs.hpp"

#include "io/snapshot/content_hash.hpp"

namespace bettong::app {
namespace {

namespace fs = std::filesystem;

// A reader may go by the name, as that of Grackle's shielded tables does.
fs::path name_of(const InputFile& input) {
  const fs::path path = fs::path(input.path).lexically_normal();
  const fs::path name = (path.has_filename() ? path : path.parent_path()).filename();
  return name.empty() || name == "." || name == ".." ? "input" : name;
}

}  // namespace

fs::path archived_path(const InputFile& input) { return fs::path("inputs") / input.hash / name_of(input); }

std::vector<fs::path> RunInputs::candidates(const InputFile& input) const {
  std::vector<fs::path> paths;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator((folder_.path() / archived_path(input)).parent_path(), ignored))
    paths.push_back(entry.path());
  const std::vector<std::int64_t> steps = folder_.snapshot_steps();
  for (auto step = steps.rbegin(); step != steps.rend(); ++step)
    for (const std::string& name : {earlier_table_name(input.hash), input.key})
      paths.push_back(folder_.snapshot(*step) / name);
  paths.insert(paths.end(),
               {input.path, folder_.path() / name_of(input), folder_.path() / ".." / name_of(input), name_of(input)});
  return paths;
}

std::optional<fs::path> RunInputs::find(const InputFile& input) {
  if (found_.count(input.hash) > 0) return found_.at(input.hash);
  std::string list;
  ranks_.on_root([&] {
    for (const fs::path& path : candidates(input))
      if (std::error_code ignored; fs::exists(path, ignored)) list += fs::absolute(path).string() + '\0';
  });
  list = ranks_.gather_bytes(list);
  for (std::size_t at = 0; at < list.size(); at = list.find('\0', at) + 1) try {
      if (const fs::path path = list.c_str() + at; io::hash_of_contents(path, ranks_) == input.hash)
        return found_[input.hash] = path;
    } catch (const InputError&) {
      continue;  // it cannot be read, and another may be
    }
  return std::nullopt;
}

}  // namespace bettong::app
