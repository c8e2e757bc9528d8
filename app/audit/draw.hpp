// Draws the tiles of an audit. Every rank makes the same draws, and none of them enters the run.
#pragma once

#include <random>

#include "app/audit/sample.hpp"

namespace bettong::app::audit {

enum class Favour { particles, level_edge, rank_border, open_face, none };

class Draw {
 public:
  // The engine's tree may change between draws.
  Draw(Engine& engine, std::uint64_t seed) : engine_(engine), random_(seed) {}

  // Any tile, if none that it favours is found. Collective.
  Tile tile(Favour favour);

  // The same, but none of those drawn while the mesh has others: a second look at a tile shows nothing new.
  Tile further_tile(Favour favour, const std::vector<Tile>& drawn);

  // Nothing if no rank gives a place. Collective.
  std::optional<Tile> tile_at_one_of(const std::vector<Real3>& places);

  // In the next tree, where it differs from the engine's if such a leaf is found.
  Tile changed_tile(const BlockTree& next);

 private:
  int below(int count) { return static_cast<int>(random_() % count); }
  BlockKey any_leaf(const BlockTree& tree) { return tree.key(tree.nth_leaf(below(tree.leaf_count()))); }
  Tile tile_at_face(const BlockKey& leaf, int face);
  bool suits(Favour favour, const Tile& tile) const;

  Engine& engine_;
  std::mt19937_64 random_;
};

// The cell of a tile in the middle of its face.
Int3 cell_at_face(const Tile& tile);

}  // namespace bettong::app::audit
