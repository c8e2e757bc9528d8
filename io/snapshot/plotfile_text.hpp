// The text files of a plotfile, and where each block's data lies. All of it follows from the tree alone.
#pragma once

#include <string>
#include <vector>

#include "core/block_tree.hpp"

namespace bettong::io {

// Each box fills whole pages, because clients of NFS that write to different parts of one page overwrite each other.
constexpr std::uint64_t whole_pages(std::uint64_t bytes) { return (bytes + 4095) / 4096 * 4096; }

struct Place {
  int file = 0;
  std::uint64_t offset = 0;
};

std::string cell_file_name(int level, int file);

class PlotfileLayout {
 public:
  // `particle_counts` is by node.
  PlotfileLayout(const BlockTree& tree, std::vector<std::string> fields, std::vector<std::int64_t> particle_counts,
                 bool with_spins = false, bool in_singles = false, const std::vector<std::string>& columns = {});

  std::string cell_file(int node) const;
  std::uint64_t cell_offset(int node) const { return cells_[node].offset; }
  std::string particle_file(int node) const;
  std::uint64_t particle_offset(int node) const { return particles_[node].offset; }
  const Place& cell_place(int node) const { return cells_[node]; }
  const Place& particle_place(int node) const { return particles_[node]; }
  std::int64_t particle_count(int node) const { return particle_counts_[node]; }

  // The line that precedes a block's values.
  std::string fab_line(int node) const;

  std::string header(std::int64_t step, double time) const;

  std::string box_list(int level) const;

  // `extremes` is [node][minimum, maximum][field].
  std::string level_header(int level, const std::vector<double>& extremes) const;

  std::string particle_header() const;

  // What yt needs to choose its reader, and to know the faces and gamma.
  std::string job_info(double gamma) const;

 private:
  Box box_of(int node) const;

  const BlockTree& tree_;
  bool in_singles_;  // the cells' values have single precision
  std::vector<std::string> fields_, particle_reals_;
  std::vector<std::int64_t> particle_counts_;
  std::vector<std::vector<int>> nodes_by_level_;
  std::vector<Place> cells_, particles_;  // by node
};

}  // namespace bettong::io
