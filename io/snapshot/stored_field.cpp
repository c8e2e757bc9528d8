#include "io/snapshot/stored_field.hpp"

#include <algorithm>

#include "io/snapshot/field_names.hpp"
#include "io/snapshot/remap.hpp"

namespace bettong::io {

namespace {

using physics::MeshField;

// As [face][z][y][x], or nothing.
std::vector<double> stored_faces(const Plotfile& file, const Geometry& geometry, const MeshField::Tile& tile) {
  if (file.lower != geometry.lower || file.upper != geometry.upper) return {};
  const auto level = std::find_if(file.levels.begin(), file.levels.end(),
                                  [&](const PlotLevel& l) { return l.domain.end == geometry.box(tile.level).end; });
  if (level == file.levels.end()) return {};
  std::vector<double> values(field::faces * MeshField::tile_cells);
  for (int face = 0; face < field::faces; ++face) {
    const std::optional<int> source = file.find_field(face_field_names[face]);
    if (!source || file.read(static_cast<int>(level - file.levels.begin()), tile.cells, *source,
                             &values[face * MeshField::tile_cells]) < MeshField::tile_cells)
      return {};
  }
  return std::all_of(values.begin(), values.end(), is_finite) ? values : std::vector<double>();
}

}  // namespace

StoredField read_field(const Plotfile& file, const Settings& settings, const BlockTree& tree) {
  const CentredField centred(file);
  StoredField result{MeshField(tree)};
  std::vector<Real3> before;
  const auto centre_of = [](ConstCellValues f) { return 0.5 * Real3{f[0] + f[1], f[2] + f[3], f[4] + f[5]}; };
  for (MeshField::Tile& tile : result.faces.tiles()) {
    std::vector<double> values = stored_faces(file, tree.geometry(), tile);
    tile.is_centred = values.empty();
    if (tile.is_centred) values = remap_field(file, centred, settings, tile.level, tile.cells);
    for_each_cell(tile.cells, [&](const Int3& cell) {
      const CellValues own = result.faces(tile.level, cell);
      for (int face = 0; face < field::faces; ++face)
        own[face] = values[(tile.is_centred ? face / 2 : face) * MeshField::tile_cells + tile.cells.offset(cell)];
      before.push_back(centre_of(own));
    });
  }
  result.faces.project();
  double size = 0, change = 0;
  const Real3* given = before.data();
  for (const MeshField::Tile& tile : result.faces.tiles())
    for_each_cell(tile.cells, [&](const Int3& cell) {
      const Real3 difference = centre_of(result.faces(tile.level, cell)) - *given;
      size += power_of_two(-3.0 * tile.level) * dot(*given, *given);
      change += power_of_two(-3.0 * tile.level) * dot(difference, difference);
      ++given;
    });
  result.change = size > 0 ? square_root(change / size) : 0;
  return result;
}

}  // namespace bettong::io
