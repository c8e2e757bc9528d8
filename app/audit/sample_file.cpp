#include "app/audit/sample_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include "app/build_info.hpp"
#include "core/edition.hpp"
#include "core/error.hpp"
#include "io/input/text.hpp"
#include "io/snapshot/binary_file.hpp"
#include "io/snapshot/checksums.hpp"

namespace bettong::app::audit {

namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

constexpr const char* signature = "bettong-audit-1";

template <class T>
Json packed(const T* values, std::size_t count) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(values);
  return Json::binary({bytes, bytes + count * sizeof(T)});
}

template <class List>
Json packed(const List& values) {
  return packed(values.data(), values.size());
}

template <class T>
std::vector<T> unpacked(const Json& bytes) {
  std::vector<T> values(bytes.get_binary().size() / sizeof(T));
  if (!values.empty()) std::memcpy(values.data(), bytes.get_binary().data(), values.size() * sizeof(T));
  return values;
}

Json packed_patches(const std::vector<Patch>& patches) {
  Json list = Json::array();
  for (const Patch& patch : patches) list.push_back({packed(&patch.place, 1), packed(patch.values)});
  return list;
}

std::vector<Patch> unpacked_patches(const Json& list) {
  std::vector<Patch> patches;
  for (const Json& patch : list)
    patches.push_back({unpacked<Patch::Place>(patch.at(0)).at(0), unpacked<double>(patch.at(1))});
  return patches;
}

// Those that give a tree the same blocks around a sample.
Json packed_splits(const BlockTree& tree, const Sample& sample) {
  std::vector<BlockKey> splits;
  const auto add_around = [&](int level, const Box& box) {
    const int size = tree.block_size();
    reference::for_each_image(tree.geometry(), level, box, [&](const Box& part, const Int3& /*shift*/) {
      for_each_cell({part.begin / size, (part.end - all_axes(1)) / size + all_axes(1)}, [&](const Int3& index) {
        if (const BlockKey key = *tree.covering_block(level + 1, 2 * size * index); key.level > 0)
          splits.push_back({key.level - 1, coarsen(key.index)});
      });
    });
  };
  for (int level = 0; level < static_cast<int>(sample.window.held.size()); ++level)
    if (!sample.window.held[level].empty()) add_around(level, sample.window.held[level].grown(2));
  add_around(sample.tile.level, sample.tile.cells.grown(2));
  return packed(splits);
}

// A case names its tables by path, so they are laid out beside it for a moment.
Case unpacked_case(const Json& file) {
  const fs::path folder = fs::temp_directory_path() / fmt::format("bettong-audit-{}", getpid());
  fs::create_directories(folder);
  const std::unique_ptr<const fs::path, void (*)(const fs::path*)> removal(&folder, [](const fs::path* path) {
    std::error_code ignored;
    fs::remove_all(*path, ignored);
  });
  for (const auto& table : file.at("tables").items()) {
    const std::vector<char> bytes = unpacked<char>(table.value());
    io::replace_file(folder / fs::path(table.key()).filename(), {bytes.data(), bytes.size()});
  }
  return read_case(io::CaseFile(file.at("case").get<std::string>(), folder / "case.toml", {}));
}

StoredFinding unpacked_finding(const Json& file) {
  Case the_case = unpacked_case(file);
  const MeshSettings& mesh = the_case.settings.mesh;
  const auto tree = [&](const char* name) {
    return BlockTree(mesh.geometry, mesh.block, unpacked<BlockKey>(file.at(name)));
  };
  Finding finding{file.at("step"), file.at("rank"), file.at("device"), {file.at("action")}, {},
                  tree("before"),  tree("after")};
  const auto boxes = [&](const char* name) {
    std::vector<Box> by_level = unpacked<Box>(file.at(name));
    by_level.resize(finding.before.finest_level() + 1);
    return by_level;
  };
  const std::vector<char> parameters = unpacked<char>(file.at("parameters"));
  finding.sample = {file.at("stage").get<Stage>(),
                    unpacked<Tile>(file.at("tile")).at(0),
                    unpacked<Arguments>(file.at("arguments")).at(0),
                    {boxes("worked"), boxes("filled"), boxes("held")},
                    unpacked_patches(file.at("inputs")),
                    unpacked_patches(file.at("outputs")),
                    unpacked<Particle>(file.at("particles")),
                    unpacked<Particle>(file.at("particles_after")),
                    unpacked<Cradle>(file.at("cradles")),
                    unpacked<SumRecord>(file.at("sums")),
                    unpacked<double>(file.at("faces")),
                    file.at("operator"),
                    {parameters.begin(), parameters.end()}};
  return {std::move(the_case), std::move(finding), file.at("made_by")};
}

}  // namespace

std::string describe(const Finding& finding, const Mismatch& mismatch) {
  return fmt::format("{0} on rank {1} ({2}): {3} is {4} ({4:a}), and the reference engine finds {5} ({5:a}).",
                     name_of(finding.sample), finding.rank, finding.device, mismatch.what, mismatch.found,
                     mismatch.expected);
}

void write_finding(const fs::path& path, const Finding& finding, const Case& the_case) {
  const Sample& sample = finding.sample;
  Json tables = Json::object();
  for (const auto& [name, bytes] : the_case.table_bytes) tables[name] = packed(bytes);
  const Json file = {{"edition", edition},
                     {"made_by", fmt::format("Bettong {}, commit {}, {}, {}", build_info::version, build_info::commit,
                                             build_info::compiler, build_info::flags)},
                     {"case", the_case.resolved},
                     {"tables", tables},
                     {"step", finding.step},
                     {"rank", finding.rank},
                     {"device", finding.device},
                     {"action", finding.action.name},
                     {"before", packed_splits(finding.before, sample)},
                     {"after", packed_splits(finding.after, sample)},
                     {"stage", sample.stage},
                     {"operator", sample.name},
                     {"parameters", packed(sample.parameters)},
                     {"tile", packed(&sample.tile, 1)},
                     {"arguments", packed(&sample.arguments, 1)},
                     {"worked", packed(sample.window.worked)},
                     {"filled", packed(sample.window.filled)},
                     {"held", packed(sample.window.held)},
                     {"inputs", packed_patches(sample.inputs)},
                     {"outputs", packed_patches(sample.outputs)},
                     {"particles", packed(sample.particles)},
                     {"particles_after", packed(sample.particles_after)},
                     {"cradles", packed(sample.cradles)},
                     {"sums", packed(sample.sums)},
                     {"faces", packed(sample.faces)}};
  std::string bytes;
  Json::to_cbor(file, bytes);
  io::replace_file(path, io::checksum_line(signature, 0, bytes) + bytes);
}

StoredFinding read_finding(const fs::path& path) {
  const std::string whole = io::read_bytes(path, "audit's file", std::uintmax_t{1} << 31);
  const std::string_view bytes = std::string_view(whole).substr(whole.find('\n') + 1);
  if (whole.rfind("bettong-audit-", 0) != 0)
    throw InputError(path.string() + ": this is neither the folder of a run nor a file that its audit left.");
  if (whole.rfind(io::checksum_line(signature, 0, bytes), 0) != 0)
    throw InputError(path.string() +
                     ": damaged, or of a later Bettong: it does not match its checksum. Copy it again.");
  try {
    const Json file = Json::from_cbor(bytes);
    if (file.at("edition") != edition)
      throw InputError(fmt::format("{}: it is of edition {} of the numerics, and needs that edition's program.",
                                   path.string(), file.at("edition").dump()));
    return unpacked_finding(file);
  } catch (const Json::exception& error) {
    throw InputError(fmt::format("{}: damaged: {}", path.string(), error.what()));
  }
}

}  // namespace bettong::app::audit
