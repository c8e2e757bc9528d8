// The file `index` of a snapshot: its tree, and where each block's cells and particles lie. With it a rank reads only
// its own blocks' entries, and none of the plotfile's lists of boxes. docs/snapshots.md has the format.
#pragma once

#include "core/block_tree.hpp"
#include "core/communicator.hpp"
#include "io/snapshot/binary_file.hpp"
#include "io/snapshot/plotfile.hpp"
#include "io/snapshot/plotfile_text.hpp"

namespace bettong::io {

constexpr const char* index_name = "index";

std::string index_bytes(const BlockTree& tree, const PlotfileLayout& layout);

// Throws InputError if the file does not fit the snapshot.
class BlockIndex {
 public:
  // `header` needs no boxes.
  explicit BlockIndex(const Plotfile& header);

  const BlockTree& tree() const { return tree_; }
  std::vector<StoredBox> boxes_in(int level, const Box& region) const;

  // Whole boxes, with about the same number of particles for each rank.
  std::vector<ParticleBox> share_of_particles(std::int64_t count, const Communicator& ranks) const;

 private:
  struct Entry;

  BlockTree read_tree(const Plotfile& header) const;
  Entry entry(int node) const;
  [[noreturn]] void fail() const;

  BinaryFile file_;
  BlockTree tree_;
};

}  // namespace bettong::io
