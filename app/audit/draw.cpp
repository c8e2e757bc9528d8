#include "app/audit/draw.hpp"

#include <algorithm>

#include "physics/gravity/gravity_faces.hpp"

namespace bettong::app::audit {

namespace {

constexpr int tries = 500;

}  // namespace

Int3 cell_at_face(const Tile& tile) {
  Int3 cell = tile.cells.begin + tile.cells.extent() / 2;
  const int axis = tile.face / 2;
  cell[axis] = tile.face % 2 == 0 ? tile.cells.begin[axis] : tile.cells.end[axis] - 1;
  return cell;
}

Tile Draw::tile_at_face(const BlockKey& leaf, int face) {
  const int size = engine_.tree().block_size(), tiles = size / tile_size;
  Int3 index{below(tiles), below(tiles), below(tiles)};
  if (face >= 0) index[face / 2] = face % 2 * (tiles - 1);
  const Int3 begin = size * leaf.index + tile_size * index;
  return {leaf.level, {begin, begin + all_axes(tile_size)}, std::max(face, 0)};
}

bool Draw::suits(Favour favour, const Tile& tile) const {
  const BlockTree& tree = engine_.tree();
  const int axis = tile.face / 2, outward = 2 * (tile.face % 2) - 1;
  const Int3 beyond = tree.geometry().wrapped(tile.level, cell_at_face(tile) + along(axis, outward));
  const std::optional<BlockKey> other = tree.covering_block(tile.level + 1, 2 * beyond);
  if (!other) return favour == Favour::open_face && physics::wall_weights(tree.geometry()).is_open(axis, outward);
  if (favour == Favour::level_edge) return other->level != tile.level;
  const Inspection& inspection = *engine_.inspection();
  return favour == Favour::rank_border && inspection.owner(tree.covering_node(tile.level + 1, 2 * beyond)) !=
                                              inspection.owner(tree.covering_node(tile.level, tile.cells.begin));
}

Tile Draw::tile(Favour favour) {
  if (favour == Favour::particles) {
    const std::optional<Real3> place = engine_.inspection()->some_position(0x1p-64 * static_cast<double>(random_()));
    if (const std::optional<Tile> found = tile_at_one_of(place ? std::vector{*place} : std::vector<Real3>()))
      return *found;
    favour = Favour::none;
  }
  if (favour == Favour::level_edge && engine_.tree().finest_level() == 0) favour = Favour::open_face;
  if (favour == Favour::rank_border && engine_.ranks().size() == 1) favour = Favour::none;
  for (int n = 0; n < tries && favour != Favour::none; ++n) {
    const BlockKey leaf = any_leaf(engine_.tree());
    if (const Tile found = tile_at_face(leaf, below(6)); suits(favour, found)) return found;
  }
  return tile_at_face(any_leaf(engine_.tree()), -1);
}

Tile Draw::further_tile(Favour favour, const std::vector<Tile>& drawn) {
  Tile found = tile(favour);
  const auto is_found = [&](const Tile& other) {
    return other.level == found.level && other.cells.begin == found.cells.begin;
  };
  for (int n = 0; n < tries && std::any_of(drawn.begin(), drawn.end(), is_found); ++n) found = tile(Favour::none);
  return found;
}

std::optional<Tile> Draw::tile_at_one_of(const std::vector<Real3>& places) {
  const std::uint64_t own = random_(), rank = random_();
  const std::vector<Real3> all =
      engine_.ranks().gather(places.empty() ? places : std::vector{places[own % places.size()]});
  if (all.empty()) return std::nullopt;
  const BlockTree& tree = engine_.tree();
  const Real3 place = all[rank % all.size()];
  const int level = tree.key(tree.leaf_at(place)).level;
  const Int3 begin = tile_size * (tree.geometry().cell_of(level, place) / tile_size);
  return Tile{level, {begin, begin + all_axes(tile_size)}};
}

Tile Draw::changed_tile(const BlockTree& next) {
  BlockKey leaf = any_leaf(next);
  for (int n = 0;
       n < 4 * tries &&
       engine_.tree().covering_block(leaf.level + 1, 2 * next.block_size() * leaf.index)->level == leaf.level;
       ++n)
    leaf = any_leaf(next);
  return tile_at_face(leaf, -1);
}

}  // namespace bettong::app::audit
