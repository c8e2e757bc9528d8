#include "io/snapshot/snapshot_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/error.hpp"
#include "io/snapshot/binary_file.hpp"
#include "io/snapshot/block_index.hpp"
#include "io/snapshot/checksums.hpp"
#include "io/snapshot/physical_blocks.hpp"
#include "io/snapshot/plotfile_text.hpp"
#include "io/snapshot/snapshot_particles.hpp"

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "snapshots and digests assume a little-endian machine");

namespace bettong::io {
namespace {

namespace fs = std::filesystem;

template <class T>
void append_bytes(std::string& bytes, const T* values, std::size_t count) {
  bytes.append(reinterpret_cast<const char*>(values), count * sizeof(T));
}

// This rank's writes to a folder, and their checksums.
class FolderWriter {
 public:
  explicit FolderWriter(fs::path folder) : folder_(std::move(folder)) {}

  void write(const std::string& name, std::uint64_t offset, std::string_view bytes) {
    files_.try_emplace(name, folder_ / name, BinaryFile::Mode::write).first->second.write(offset, bytes);
    if (!bytes.empty()) checksum_lines_ += checksum_line(name, offset, bytes);
  }

  void sync() {
    for (const auto& [name, file] : files_) {
      file.sync();
      file.forget_cache();
    }
    files_.clear();
  }

  const std::string& checksum_lines() const { return checksum_lines_; }

 private:
  fs::path folder_;
  std::map<std::string, BinaryFile> files_;
  std::string checksum_lines_;
};

// In order of id: all integer records, then all real ones.
std::string particle_bytes(const std::vector<Particle>& in_leaf, const SnapshotContents& contents) {
  std::vector<const Particle*> particles(in_leaf.size());
  std::iota(particles.begin(), particles.end(), in_leaf.data());
  std::sort(particles.begin(), particles.end(), [](const Particle* a, const Particle* b) { return a->id < b->id; });
  std::string bytes;
  for (const Particle* p : particles) {
    append_bytes(bytes, &p->id, 1);  // the low half fills AMReX's id, the high half its cpu
    append_bytes(bytes, &p->kind, 1);
  }
  for (const Particle* p : particles) {
    for (int n = 0; n < particle_reals; ++n) append_bytes(bytes, &real_of(*p, n), 1);
    const Real3 momentum = p->mass * p->velocity;
    append_bytes(bytes, &momentum, 1);
    if (contents.with_spins) append_bytes(bytes, &p->spin, 1);
    append_bytes(bytes, p->columns, contents.columns.size());
  }
  bytes.resize(whole_pages(bytes.size()));
  return bytes;
}

void visit_written_particles(const Engine& engine, bool only_sinks, const ParticleVisitor& visit) {
  engine.visit_particles([&](int node, const std::vector<Particle>& in_leaf) {
    if (!only_sinks) return visit(node, in_leaf);
    std::vector<Particle> sinks;
    std::copy_if(in_leaf.begin(), in_leaf.end(), std::back_inserter(sinks),
                 [](const Particle& p) { return p.kind == Kind::sink; });
    visit(node, sinks);
  });
}

void write_contents(const fs::path& folder, Engine& engine, const SnapshotContents& contents) {
  const Communicator& ranks = engine.ranks();
  const BlockTree& tree = engine.tree();
  std::vector<std::int64_t> counts(tree.size());
  ranks.together([&] {
    visit_written_particles(engine, contents.only_sinks, [&](int node, const std::vector<Particle>& in_leaf) {
      counts[node] = static_cast<std::int64_t>(in_leaf.size());
    });
  });
  ranks.sum(counts);

  const bool is_light = !contents.light.empty();
  std::vector<std::string> fields = is_light ? std::vector<std::string>() : contents.fields;
  auto derived = is_light ? contents.light : contents.derived;
  if (!is_light) derived.emplace_back("temperature", contents.temperature);
  for (const auto& named : derived) fields.push_back(named.first);
  for (const auto& named : contents.conserved) fields.push_back(named.first);
  const PlotfileLayout layout(tree, fields, counts, contents.with_spins, is_light, contents.columns);
  const std::int64_t cells = tree.box(0).count();
  FolderWriter writer(folder);

  std::string extreme_bytes;  // [node][minimum, maximum][field]
  visit_physical_blocks(
      engine, Nodes::all, contents.fields.size(), [&](int node, const double* stored, const double* conserved) {
        std::vector<double> values(stored, stored + (is_light ? 0 : cells * contents.fields.size()));
        for (const auto& named : derived)
          for (std::int64_t n = 0; n < cells; ++n) values.push_back(named.second({stored + n, cells}));
        for (const auto& named : contents.conserved)
          for (std::int64_t n = 0; n < cells; ++n) values.push_back(named.second({conserved + n, cells}));
        const std::vector<float> singles(values.begin(), is_light ? values.end() : values.begin());
        std::copy(singles.begin(), singles.end(), values.begin());
        std::vector<double> extremes(2 * fields.size());
        for (std::size_t n = 0; n < fields.size(); ++n) {
          const auto [least, most] = std::minmax_element(values.data() + n * cells, values.data() + (n + 1) * cells);
          extremes[n] = *least;
          extremes[fields.size() + n] = *most;
        }
        append_bytes(extreme_bytes, extremes.data(), extremes.size());
        std::string bytes = layout.fab_line(node);
        is_light ? append_bytes(bytes, singles.data(), singles.size())
                 : append_bytes(bytes, values.data(), values.size());
        bytes.resize(whole_pages(bytes.size()));
        writer.write(layout.cell_file(node), layout.cell_offset(node), bytes);
        writer.write(layout.particle_file(node), 0, "");  // the header names the file even if it stays empty
      });
  extreme_bytes = ranks.gather_bytes_on_root(extreme_bytes);

  ranks.together([&] {
    visit_written_particles(engine, contents.only_sinks, [&](int node, const std::vector<Particle>& in_leaf) {
      writer.write(layout.particle_file(node), layout.particle_offset(node), particle_bytes(in_leaf, contents));
    });
    if (ranks.is_root()) {
      std::vector<double> extremes(extreme_bytes.size() / sizeof(double));
      std::memcpy(extremes.data(), extreme_bytes.data(), extreme_bytes.size());
      writer.write("Header", 0, layout.header(contents.step, contents.time));
      if (!is_light) writer.write(index_name, 0, index_bytes(tree, layout));
      writer.write("job_info", 0, layout.job_info(contents.gamma));
      writer.write(fmt::format("{}/Header", particle_set_name), 0, layout.particle_header());
      for (int level = 0; level <= tree.finest_level(); ++level) {
        writer.write(fmt::format("Level_{}/Cell_H", level), 0, layout.level_header(level, extremes));
        writer.write(fmt::format("{}/Level_{}/Particle_H", particle_set_name, level), 0, layout.box_list(level));
      }
      for (const auto& [name, bytes] : contents.attachments) writer.write(name, 0, bytes);
    }
    writer.sync();
  });
  const std::string lines = ranks.gather_bytes_on_root(writer.checksum_lines());
  ranks.on_root([&] { replace_file(folder / checksums_name, checksums_text(lines)); });
}

}  // namespace

void write_snapshot(const fs::path& path, Engine& engine, const SnapshotContents& contents) {
  const Communicator& ranks = engine.ranks();
  const fs::path partial = partial_name(path);
  std::vector<fs::path> folders = {partial, partial / particle_set_name};
  for (int level = 0; level <= engine.tree().finest_level(); ++level)
    for (int n = 0; n < 2; ++n) folders.push_back(folders[n] / fmt::format("Level_{}", level));
  try {
    ranks.on_root([&] {
      fs::remove_all(partial);
      for (const fs::path& folder : folders) fs::create_directories(folder);
    });
    write_contents(partial, engine, contents);
    ranks.on_root([&] {
      for (const fs::path& folder : folders) sync_folder(folder);
      fs::rename(partial, path);
      sync_folder(path.parent_path());
    });
  } catch (const RunError& error) {
    std::error_code ignored;
    if (ranks.is_root()) fs::remove_all(partial, ignored);
    throw RunError(
        fmt::format("the snapshot {} was not written; earlier ones are whole. {}", path.string(), error.what()));
  }
}

}  // namespace bettong::io
