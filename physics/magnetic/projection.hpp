// The nearest field without divergence, on the leaves of a whole mesh. It is serial, and does not depend on the blocks.
#pragma once

#include <map>
#include <tuple>

#include "core/block_tree.hpp"
#include "core/state.hpp"

namespace bettong::physics {

// The field through the faces of all leaf cells, in tiles of 8^3.
class MeshField {
 public:
  static constexpr int tile_size = 8, tile_cells = 512;

  struct Tile {
    int level = 0;
    Box cells;
    bool is_centred = false;  // each pair of faces holds the value at the centre
  };

  explicit MeshField(const BlockTree& tree);

  std::vector<Tile>& tiles() { return tiles_; }

  // Of a leaf cell in the domain.
  CellValues operator()(int level, const Int3& cell) { return faces_of(number_of(level, cell)); }

  // Gives each face one value, and removes the divergence by the least change. Faces in a wall keep their field, unless
  // it adds up to a net flux into a closed box.
  void project();

 private:
  struct Link;

  std::int64_t number_of(int level, const Int3& cell) const;  // -1 unless it is a leaf
  CellValues faces_of(std::int64_t number) { return {&values_[number * field::faces]}; }
  std::vector<Link> find_links();
  void settle_walls(std::vector<Link>& links) const;
  bool remove_divergence(std::vector<Link>& links) const;  // returns whether there was any

  Geometry geometry_;
  std::vector<Tile> tiles_;
  std::map<std::tuple<int, int, int, int>, std::int64_t> tile_at_;  // by level, z, y and x
  std::vector<double> values_;
};

}  // namespace bettong::physics
