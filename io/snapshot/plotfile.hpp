// Reads any three-dimensional AMReX plotfile, a piece at a time. Trouble throws InputError with the file and cause.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "core/box.hpp"
#include "core/communicator.hpp"

namespace bettong::io {

struct NumberFormat {
  int bytes = 8;
  bool big_endian = false;
};

struct StoredBox {
  Box box;
  std::filesystem::path file;
  std::uint64_t offset = 0;
};

struct PlotLevel {
  Box domain;  // all indices count from its lower corner
  Real3 dx;
  std::vector<StoredBox> boxes;

  // The boxes that overlap a region.
  std::vector<const StoredBox*> boxes_in(const Box& region) const;
  std::int64_t cell_count() const;

  Int3 ghosts;
  std::optional<NumberFormat> format;  // where boxes have no header line of their own
  Int3 bin_size{1, 1, 1};              // no box is larger
  std::map<std::tuple<int, int, int>, std::vector<std::size_t>> boxes_by_bin;
  Int3 first_index{};  // what the file calls that corner
};

struct ParticleBox {
  int level = 0;
  int file = 0;
  std::int64_t count = 0;
  std::uint64_t offset = 0;
  std::int64_t before = 0;  // particles in the earlier boxes
};

struct ParticleSet {
  std::string name;
  std::vector<std::string> columns;  // x, y, z, the other reals, the integers
  int reals = 0;
  NumberFormat format;
  std::int64_t count = 0;
  std::vector<ParticleBox> boxes;  // that are not empty
  bool packs_ids = false;          // into one word with the rank, as Version_Two_Dot_One does
  bool has_ids = true;

  std::optional<int> find_column(const std::string& column) const;
};

struct ParticleRows {
  std::vector<std::uint64_t> ids;  // AMReX's cpu in the high half, its id in the low; without ids, places from 1
  std::vector<double> values;      // [particle][column]
};

class BlockIndex;

// With the second, a snapshot that has a BlockIndex lists no boxes, and only reading a region or the particles applies.
enum class Boxes { listed, indexed };

class Plotfile {
 public:
  explicit Plotfile(std::filesystem::path path, Boxes wanted = Boxes::listed);

  const BlockIndex* index() const { return index_.get(); }

  const std::filesystem::path& path() const { return path_; }
  std::optional<int> find_field(const std::string& name) const;
  std::optional<int> find_common_field(const std::string& name) const;  // by its common_name
  Real3 centre(int level, const Int3& cell) const;

  // Fills values[region.offset(cell)] for the cells of the region that the level has. Returns how many those are.
  std::int64_t read(int level, const Box& region, int field, double* values) const;

  // Which cells of a region lie under the next level, whatever its refinement ratio.
  std::vector<bool> covered_cells(int level, const Box& region) const;

  // Whether the level's values were stored as floats.
  bool is_single_precision(int level) const;

  std::vector<ParticleBox> share_of_particles(const ParticleSet& set, const Communicator& ranks) const;
  ParticleRows read_particles(const ParticleSet& set, const ParticleBox& box, std::int64_t first,
                              std::int64_t count) const;

  std::vector<std::string> fields;
  double time = 0;
  Real3 lower, upper;
  std::vector<PlotLevel> levels;
  std::vector<ParticleSet> particle_sets;

 private:
  std::filesystem::path path_;
  std::shared_ptr<const BlockIndex> index_;
};

// Splits a box into pieces of a bounded size, in (z, y, x) order.
std::vector<Box> pieces_of(const Box& box);

}  // namespace bettong::io
