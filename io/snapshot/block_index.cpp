#include "io/snapshot/block_index.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "core/error.hpp"

namespace bettong::io {

struct BlockIndex::Entry {
  std::int32_t cell_file, particle_file;
  std::uint64_t cell_offset, particle_offset;
  std::int64_t particles_before, particles;
};

namespace {

struct Head {
  std::int64_t version, block, splits;
};

constexpr std::int64_t version = 1;
constexpr std::uint64_t entry_bytes = 40;
static_assert(sizeof(BlockKey) == 16);

template <class T>
T read_value(const BinaryFile& file, std::uint64_t offset) {
  T value{};
  std::memcpy(&value, file.read(offset, sizeof value).data(), sizeof value);
  return value;
}

}  // namespace

std::string index_bytes(const BlockTree& tree, const PlotfileLayout& layout) {
  std::string bytes;
  const auto append = [&](const auto& value) { bytes.append(reinterpret_cast<const char*>(&value), sizeof value); };
  const std::vector<BlockKey> splits = tree.split_blocks();
  append(Head{version, tree.block_size(), static_cast<std::int64_t>(splits.size())});
  for (const BlockKey& key : splits) append(key);
  std::int64_t before = 0;
  for (int node = 0; node < tree.size(); before += layout.particle_count(node++)) {
    append(layout.cell_place(node).file);
    append(layout.particle_place(node).file);
    append(layout.cell_offset(node));
    append(layout.particle_offset(node));
    append(before);
    append(layout.particle_count(node));
  }
  return bytes;
}

BlockIndex::BlockIndex(const Plotfile& header)
    : file_(header.path() / index_name, BinaryFile::Mode::read), tree_(read_tree(header)) {
  static_assert(sizeof(Entry) == entry_bytes);
}

void BlockIndex::fail() const {
  throw InputError(file_.path().string() + ": it does not fit its snapshot. Use another snapshot.");
}

BlockTree BlockIndex::read_tree(const Plotfile& header) const {
  const auto head = read_value<Head>(file_, 0);
  const Int3 cells = header.levels[0].domain.end;
  const int block = head.block >= 8 && head.block <= 256 ? static_cast<int>(head.block) : 0,
            levels = static_cast<int>(header.levels.size());
  if (head.version != version || block == 0 || (block & (block - 1)) != 0 || cells != block * (cells / block) ||
      head.splits < 0 || levels > 25)
    fail();
  const Int3 roots = cells / block;
  const double nodes = 1.0 * roots.x * roots.y * roots.z + 8 * static_cast<double>(head.splits);
  if (sizeof head + sizeof(BlockKey) * static_cast<double>(head.splits) + entry_bytes * nodes !=
          static_cast<double>(file_.size()) ||
      (std::int64_t{std::max({cells.x, cells.y, cells.z})} << (levels - 1)) > (1 << 30))
    fail();
  std::vector<BlockKey> splits(head.splits);
  if (!splits.empty())
    std::memcpy(splits.data(), file_.read(sizeof head, splits.size() * sizeof(BlockKey)).data(),
                splits.size() * sizeof(BlockKey));
  for (const BlockKey& key : splits)
    if (key.level < 0 || key.level + 1 >= levels || !Box{{}, (1 << key.level) * roots}.contains(key.index)) fail();
  // Open faces ask for no split that periodic ones do not.
  BlockTree tree({cells,
                  header.lower,
                  header.upper,
                  header.levels[0].dx.x,
                  {Boundary::outflow, Boundary::outflow, Boundary::outflow}},
                 block, splits);
  if (tree.size() != nodes) fail();
  return tree;
}

BlockIndex::Entry BlockIndex::entry(int node) const {
  const auto found = read_value<Entry>(file_, file_.size() - entry_bytes * (tree_.size() - node));
  if (found.particles < 0 || found.particles > INT32_MAX || ((found.cell_offset | found.particle_offset) >> 60) != 0)
    fail();
  return found;
}

std::vector<StoredBox> BlockIndex::boxes_in(int level, const Box& region) const {
  const int size = tree_.block_size();
  const Box inside = intersection(region, tree_.geometry().box(level));
  std::vector<StoredBox> boxes;
  if (inside.empty()) return boxes;
  for_each_cell({inside.begin / size, (inside.end - all_axes(1)) / size + all_axes(1)}, [&](const Int3& index) {
    if (tree_.covering_block(level, size * index)->level != level) return;
    const Entry found = entry(tree_.covering_node(level, size * index));
    boxes.push_back({{size * index, size * (index + all_axes(1))},
                     file_.path().parent_path() / cell_file_name(level, found.cell_file),
                     found.cell_offset});
  });
  return boxes;
}

std::vector<ParticleBox> BlockIndex::share_of_particles(std::int64_t count, const Communicator& ranks) const {
  const auto first_from = [&](std::uint64_t particle) {
    int low = 0;
    for (int high = tree_.size(); low < high;) {
      const int middle = low + (high - low) / 2;
      if (static_cast<std::uint64_t>(entry(middle).particles_before) < particle)
        low = middle + 1;
      else
        high = middle;
    }
    return low;
  };
  std::vector<ParticleBox> boxes;
  for (int node = first_from(ranks.share_begin(count)), end = first_from(ranks.share_end(count)); node < end; ++node) {
    const Entry found = entry(node);
    if (found.particles > 0)
      boxes.push_back(
          {tree_.key(node).level, found.particle_file, found.particles, found.particle_offset, found.particles_before});
    else  // most blocks of a large run
      node = std::max(node, first_from(found.particles_before + std::uint64_t{1}) - 2);
  }
  return boxes;
}

}  // namespace bettong::io
