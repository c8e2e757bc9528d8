#include "io/snapshot/plotfile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "io/snapshot/block_index.hpp"
#include "io/snapshot/field_names.hpp"
#include "io/snapshot/header_cursor.hpp"

namespace bettong::io {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t largest_offset = std::int64_t{1} << 60;

// Such as ((8, (64 11 52 0 1 12 0 1023)),(8, (8 7 6 5 4 3 2 1))).
NumberFormat read_number_format(HeaderCursor& in) {
  in.number("the length of the number format", 8, 8);
  const int bits = in.number("the bits per number", 32, 64);
  for (int n = 1; n < 8; ++n) in.word("the number format");
  const int bytes = in.number("the bytes per number", 4, 8);
  const int first = in.number("the byte order", 1, bytes);
  if (bits != 8 * bytes || (bytes != 4 && bytes != 8) || (first != 1 && first != bytes))
    in.fail("its numbers are not IEEE floats or doubles");
  for (int n = 1; n < bytes; ++n)
    in.number("the byte order", first == 1 ? 1 + n : bytes - n, first == 1 ? 1 + n : bytes - n);
  return {bytes, first == 1};
}

template <class T>
double decode_as(const char* bytes, bool big_endian) {
  char ordered[sizeof(T)];
  for (std::size_t n = 0; n < sizeof(T); ++n) ordered[n] = bytes[big_endian ? sizeof(T) - 1 - n : n];
  T value = 0;
  std::memcpy(&value, ordered, sizeof value);
  return value;
}

double decode(const char* bytes, const NumberFormat& format) {
  return format.bytes == 4 ? decode_as<float>(bytes, format.big_endian) : decode_as<double>(bytes, format.big_endian);
}

std::optional<int> place_of(const std::string& name, const std::vector<std::string>& names) {
  const auto found = std::find(names.begin(), names.end(), name);
  return found == names.end() ? std::nullopt : std::optional<int>(found - names.begin());
}

Int3 bin_of(const Int3& cell, const Int3& size) {
  Int3 bin;
  for (int axis = 0; axis < 3; ++axis) bin[axis] = static_cast<int>(std::floor(1.0 * cell[axis] / size[axis]));
  return bin;
}

// Before anything is sized by a box, its file must be large enough for it.
void check_fits(const StoredBox& stored, std::size_t fields, std::map<fs::path, std::uint64_t>& sizes) {
  if (sizes.count(stored.file) == 0) sizes[stored.file] = BinaryFile(stored.file, BinaryFile::Mode::read).size();
  const Int3 n = stored.box.extent();
  if (static_cast<double>(stored.offset) + 4.0 * n.x * n.y * n.z * static_cast<double>(fields) >
      static_cast<double>(sizes[stored.file]))
    throw InputError(
        fmt::format("{}: cannot read: it is truncated: {} bytes cannot hold the boxes that its header lists.",
                    stored.file.string(), sizes[stored.file]));
}

void read_level_header(const fs::path& prefix, std::size_t fields, PlotLevel& level) {
  HeaderCursor in(fs::path(prefix.string() + "_H"));
  const int version = in.number("its version", 1, 4);
  in.word("its file layout");
  if (in.count("the number of fields") != static_cast<int>(fields))
    in.fail("its number of fields differs from the Header's");
  const std::string ghosts = in.line("the number of ghost cells");
  HeaderCursor ghost_text(ghosts, prefix.string() + "_H");
  for (int axis = 0; axis < 3; ++axis)
    level.ghosts[axis] =
        axis == 0 || ghosts[0] == '(' ? ghost_text.number("the number of ghost cells", 0, 64) : level.ghosts.x;

  const int count = in.count("the number of boxes", 1);
  in.word("the boxes");
  for (int n = 0; n < count; ++n) level.boxes.push_back({in.box().shifted(-1 * level.first_index), {}});
  in.number("the number of boxes", count, count);
  std::map<fs::path, std::uint64_t> sizes;
  for (StoredBox& stored : level.boxes) {
    if (in.word("FabOnDisk") != "FabOnDisk:") in.fail("a box has no FabOnDisk line");
    stored.file = prefix.parent_path() / fs::path(in.word("a data file")).filename();
    stored.offset = in.number<std::int64_t>("an offset", 0, largest_offset);
    if (!level.domain.contains(stored.box.begin) || !level.domain.contains(stored.box.end - all_axes(1)))
      in.fail("a box lies outside the domain");
    check_fits(stored, fields, sizes);
    level.bin_size = hull({{}, level.bin_size}, {{}, stored.box.extent()}).end;
  }
  if (version > 1) {
    in.seek_last("((8,");
    level.format = read_number_format(in);
  }
  for (std::size_t n = 0; n < level.boxes.size(); ++n) {
    const Int3 bin = bin_of(level.boxes[n].box.begin, level.bin_size);
    level.boxes_by_bin[{bin.z, bin.y, bin.x}].push_back(n);
  }
}

ParticleSet read_particle_header(const fs::path& folder, bool with_boxes) {
  HeaderCursor in(folder / "Header", with_boxes);
  ParticleSet set{folder.filename().string(), {"x", "y", "z"}, 3, {}, 0, {}};
  const std::string version(in.word("its version"));
  if (version.rfind("Version_Two_Dot_", 0) != 0) in.fail("its particles have the version " + version.substr(0, 40));
  set.format.bytes = version.find("_single") != std::string::npos ? 4 : 8;
  in.number("the number of dimensions", 3, 3);
  for (const bool reals : {true, false})
    for (int n = in.count("the number of columns"); n > 0; --n) {
      set.columns.push_back(in.line("a column's name"));
      set.reals += reals ? 1 : 0;
    }
  set.packs_ids = version.rfind("Version_Two_Dot_One", 0) == 0;
  set.has_ids = in.number("the checkpoint flag", 0, 1) == 1;
  if (!set.has_ids) set.columns.resize(set.reals);
  set.count = in.number<std::int64_t>("the number of particles", 0, largest_offset);
  if (!with_boxes) return set;
  in.word("the next id");
  std::vector<int> boxes(in.number("the finest level", 0, 64) + 1);
  for (int& count : boxes) count = in.count("a number of boxes");
  std::int64_t listed = 0;
  for (std::size_t level = 0; level < boxes.size(); ++level)
    for (int n = 0; n < boxes[level]; ++n) {
      ParticleBox box{static_cast<int>(level), in.number("a file number", 0, 1 << 30)};
      box.before = listed;
      listed += box.count = in.number<std::int64_t>("a box's number of particles", 0, INT32_MAX);
      box.offset = in.number<std::int64_t>("an offset", 0, largest_offset);
      if (box.count > 0) set.boxes.push_back(box);
    }
  if (listed != set.count) in.fail("its boxes do not add up to its number of particles");
  return set;
}

// The two integers are the high and the low half of a word: a sign, 39 bits of the id and 24 of the rank.
std::uint64_t unpacked_id(std::uint64_t stored) {
  const std::uint64_t word = (stored << 32) | (stored >> 32), id = (word << 1) >> 25, rank = word & 0xffffff;
  return (id & 0xffffffff) | (rank << 32) | ((id >> 32) << 56);
}

// Where a box's values lie in its file.
struct Fab {
  Box box;
  NumberFormat format;
  std::uint64_t start;
};

Fab locate_fab(const PlotLevel& level, const StoredBox& stored, const BinaryFile& file, int fields) {
  const Box grown{stored.box.begin - level.ghosts, stored.box.end + level.ghosts};
  if (level.format) return {grown, *level.format, stored.offset};
  const std::string text = file.read(stored.offset, std::min<std::uint64_t>(300, file.size() - stored.offset));
  HeaderCursor in(text.substr(0, text.find('\n')), file.path().string());
  if (in.word("FAB") != "FAB") in.fail(fmt::format("no box starts at byte {}", stored.offset));
  const NumberFormat format = read_number_format(in);
  const Box box = in.box().shifted(-1 * level.first_index);
  if (box.begin != grown.begin || box.end != grown.end) in.fail("a box differs from the one in its level's header");
  in.number("a box's number of fields", fields, fields);
  return {box, format, stored.offset + text.find('\n') + 1};
}

}  // namespace

std::vector<const StoredBox*> PlotLevel::boxes_in(const Box& region) const {
  std::vector<const StoredBox*> found;
  if (boxes.empty()) return found;
  const Box bins{bin_of(region.begin, bin_size) - all_axes(1),
                 bin_of(region.end - all_axes(1), bin_size) + all_axes(1)};
  for_each_cell(bins, [&](const Int3& bin) {
    const auto listed = boxes_by_bin.find({bin.z, bin.y, bin.x});
    if (listed == boxes_by_bin.end()) return;
    for (const std::size_t n : listed->second)
      if (!intersection(boxes[n].box, region).empty()) found.push_back(&boxes[n]);
  });
  return found;
}

std::int64_t PlotLevel::cell_count() const {
  std::int64_t count = 0;
  for (const StoredBox& stored : boxes) count += stored.box.count();
  return count;
}

Plotfile::Plotfile(fs::path path, Boxes wanted) : path_(std::move(path)) {
  std::error_code ignored;
  const bool lists = wanted == Boxes::listed || !fs::exists(path_ / index_name, ignored);
  HeaderCursor in(path_ / "Header", lists);
  in.word("its version");
  for (int n = in.count("the number of fields", 1); n > 0; --n) fields.push_back(in.line("a field's name"));
  if (in.number("the number of dimensions", 1, 3) != 3) in.fail("it is not three-dimensional");
  time = in.real("the time");
  levels.resize(in.number("the finest level", 0, 64) + 1);
  for (Real3* corner : {&lower, &upper})
    for (int axis = 0; axis < 3; ++axis) (*corner)[axis] = in.real("a corner of the domain");
  in.line("the refinement ratios");
  for (PlotLevel& level : levels) {
    const Box domain = in.box();
    level.first_index = domain.begin;
    level.domain = {{}, domain.extent()};
  }
  in.line("the step counts");
  for (PlotLevel& level : levels)
    for (int axis = 0; axis < 3; ++axis) level.dx[axis] = in.real("a cell size");
  if (in.number("the coordinate system", 0, 2) != 0) in.fail("its coordinates are not Cartesian");
  in.word("the boundary width");
  if (!lists) index_ = std::make_shared<BlockIndex>(*this);
  for (PlotLevel& level : levels) {
    if (!lists) break;
    in.word("a level");
    const int boxes = in.count("a level's number of boxes", 1);
    for (std::int64_t n = 0; n < 2 + std::int64_t{6} * boxes; ++n) in.real("a level's time, step or boxes");
    read_level_header(path_ / fs::path(in.word("a level's files")).relative_path(), fields.size(), level);
  }

  for (const fs::directory_entry& entry : fs::directory_iterator(path_, ignored))
    if (fs::exists(entry.path() / "Header", ignored))
      particle_sets.push_back(read_particle_header(entry.path(), lists));
  std::sort(particle_sets.begin(), particle_sets.end(), [](const auto& a, const auto& b) { return a.name < b.name; });
}

std::optional<int> Plotfile::find_field(const std::string& name) const { return place_of(name, fields); }

std::optional<int> Plotfile::find_common_field(const std::string& name) const {
  std::vector<std::string> names(fields.size());
  std::transform(fields.begin(), fields.end(), names.begin(), common_name);
  return find_field(name) ? find_field(name) : place_of(name, names);
}

std::optional<int> ParticleSet::find_column(const std::string& column) const { return place_of(column, columns); }

Real3 Plotfile::centre(int level, const Int3& cell) const {
  Real3 position;
  for (int axis = 0; axis < 3; ++axis) position[axis] = lower[axis] + (cell[axis] + 0.5) * levels[level].dx[axis];
  return position;
}

std::int64_t Plotfile::read(int level, const Box& region, int field, double* values) const {
  std::int64_t found = 0;
  const std::vector<StoredBox> indexed = index_ ? index_->boxes_in(level, region) : std::vector<StoredBox>();
  std::vector<const StoredBox*> boxes = levels[level].boxes_in(region);
  for (const StoredBox& stored : indexed) boxes.push_back(&stored);
  for (const StoredBox* stored : boxes) {
    const BinaryFile file(stored->file, BinaryFile::Mode::read);
    const Fab fab = locate_fab(levels[level], *stored, file, static_cast<int>(fields.size()));
    Box plane = intersection(region, stored->box);
    found += plane.count();
    for (const int end = plane.end.z; plane.begin.z < end; ++plane.begin.z) {
      plane.end.z = plane.begin.z + 1;
      const std::int64_t first = fab.box.offset(plane.begin);
      const std::int64_t length = fab.box.offset(plane.end - all_axes(1)) + 1 - first;
      const std::string bytes =
          file.read(fab.start + (field * fab.box.count() + first) * fab.format.bytes, length * fab.format.bytes);
      for_each_cell(plane, [&](const Int3& cell) {
        values[region.offset(cell)] = decode(&bytes[(fab.box.offset(cell) - first) * fab.format.bytes], fab.format);
      });
    }
  }
  return found;
}

std::vector<bool> Plotfile::covered_cells(int level, const Box& region) const {
  std::vector<bool> covered(region.count());
  if (level + 1 == static_cast<int>(levels.size())) return covered;
  const Box &coarse = levels[level].domain, &fine = levels[level + 1].domain;
  const auto rescaled = [](Box box, const Box& from, const Box& to) {
    for (Int3* corner : {&box.begin, &box.end})
      for (int axis = 0; axis < 3; ++axis)
        (*corner)[axis] = static_cast<int>(std::int64_t{(*corner)[axis]} * to.end[axis] / from.end[axis]);
    return box;
  };
  for (const StoredBox* above : levels[level + 1].boxes_in(rescaled(region, coarse, fine)))
    for_each_cell(intersection(region, rescaled(above->box, fine, coarse)),
                  [&](const Int3& cell) { covered[region.offset(cell)] = true; });
  return covered;
}

bool Plotfile::is_single_precision(int level) const {
  const StoredBox& first = levels[level].boxes[0];
  const BinaryFile file(first.file, BinaryFile::Mode::read);
  return locate_fab(levels[level], first, file, static_cast<int>(fields.size())).format.bytes == 4;
}

std::vector<ParticleBox> Plotfile::share_of_particles(const ParticleSet& set, const Communicator& ranks) const {
  if (index_) return index_->share_of_particles(set.count, ranks);
  return {set.boxes.begin() + static_cast<std::ptrdiff_t>(ranks.share_begin(set.boxes.size())),
          set.boxes.begin() + static_cast<std::ptrdiff_t>(ranks.share_end(set.boxes.size()))};
}

ParticleRows Plotfile::read_particles(const ParticleSet& set, const ParticleBox& box, std::int64_t first,
                                      std::int64_t count) const {
  const fs::path folder = path_ / set.name / fmt::format("Level_{}", box.level);
  const fs::path old_name = folder / fmt::format("DATA_{:04}", box.file);
  const BinaryFile file(fs::exists(old_name) ? old_name : folder / fmt::format("DATA_{:05}", box.file),
                        BinaryFile::Mode::read);
  const std::size_t integers = set.columns.size() - set.reals;
  const std::size_t integer_bytes = set.has_ids ? 4 * (2 + integers) : 0,
                    real_bytes = std::size_t{1} * set.format.bytes * set.reals;
  const std::string whole = file.read(box.offset + first * integer_bytes, count * integer_bytes);
  const std::string reals = file.read(box.offset + box.count * integer_bytes + first * real_bytes, count * real_bytes);
  ParticleRows rows{std::vector<std::uint64_t>(count), {}};
  for (std::int64_t n = 0; n < count; ++n) {
    rows.ids[n] = box.before + first + n + 1;
    if (set.has_ids) std::memcpy(&rows.ids[n], &whole[n * integer_bytes], 8);
    if (set.has_ids && set.packs_ids) rows.ids[n] = unpacked_id(rows.ids[n]);
    for (std::size_t at = 0; at < real_bytes; at += set.format.bytes)
      rows.values.push_back(decode(&reals[n * real_bytes + at], set.format));
    for (std::size_t at = 8; at < integer_bytes; at += 4) {
      std::int32_t value = 0;
      std::memcpy(&value, &whole[n * integer_bytes + at], 4);
      rows.values.push_back(value);
    }
  }
  return rows;
}

std::vector<Box> pieces_of(const Box& box) {
  const Int3 most{256, 64, 64};
  std::vector<Box> pieces;
  for_each_cell({{}, bin_of(box.extent() - all_axes(1), most) + all_axes(1)}, [&](const Int3& n) {
    const Int3 begin = box.begin + Int3{n.x * most.x, n.y * most.y, n.z * most.z};
    pieces.push_back(intersection(box, {begin, begin + most}));
  });
  return pieces;
}

}  // namespace bettong::io
