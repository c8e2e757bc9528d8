#include "io/snapshot/remap.hpp"

#include <algorithm>
#include <cmath>

#include "physics/gas/gas.hpp"
#include "physics/mesh/gas_prolongation.hpp"

namespace bettong::io {

namespace {

// The cells of one of the mesh's levels, which may lie below the root, along an axis of one of the file's.
class AxisMap {
 public:
  AxisMap(const Plotfile& file, int file_level, const Geometry& geometry, int level, int axis)
      : cells_(std::ldexp(geometry.cells[axis], level)) {
    const auto place = [&](double x) {
      return snapped((x - file.lower[axis]) / (file.upper - file.lower)[axis] *
                     file.levels[file_level].domain.end[axis]);
    };
    first_ = place(geometry.lower[axis]);
    length_ = place(geometry.upper[axis]) - first_;
  }

  // In the file's cells.
  double face(int n) const { return first_ + length_ * n / cells_; }
  double width() const { return length_ / cells_; }

  int cell_at(double place) const { return static_cast<int>(std::floor((place - first_) * cells_ / length_)); }

  // The share of a cell that one of the file's fills.
  double share(int cell, int file_cell) const {
    return maximum(minimum(face(cell + 1), file_cell + 1) - maximum(face(cell), file_cell), 0) /
           (face(cell + 1) - face(cell));
  }

 private:
  // Corners that are meant to lie on a face stay there.
  static double snapped(double place) {
    return magnitude(place - std::round(place)) < 1e-4 ? std::round(place) : place;
  }

  double cells_, first_ = 0, length_ = 0;
};

using CellVisitor = std::function<void(const Int3&, ConstCellValues)>;

// The gas, or other values. See StoredGas::for_each_leaf.
struct Quantity {
  int fields;
  bool is_gas;
  std::function<void(int level, const Box& part, const CellVisitor&)> for_each_leaf;
};

struct Means {
  std::vector<double> values;     // [field][z][y][x]
  std::vector<bool> is_resolved;  // whether the file has anything under twice the size of the cell there
};

Means mean_of_leaves(const Plotfile& file, const Quantity& quantity, const Settings& settings, int level,
                     const Box& box) {
  const int fields = quantity.fields;
  Means means{std::vector<double>(fields * box.count(), -0.0),
              std::vector<bool>(box.count())};  // keeps a term's sign of zero
  for (int file_level = 0; file_level < static_cast<int>(file.levels.size()); ++file_level) {
    const auto map = [&](int axis) { return AxisMap(file, file_level, settings.mesh.geometry, level, axis); };
    const AxisMap maps[] = {map(0), map(1), map(2)};
    const bool resolves = std::max({maps[0].width(), maps[1].width(), maps[2].width()}) > 0.501;
    Box under;
    for (int axis = 0; axis < 3; ++axis) {
      under.begin[axis] = static_cast<int>(std::floor(maps[axis].face(box.begin[axis])));
      under.end[axis] = static_cast<int>(std::ceil(maps[axis].face(box.end[axis])));
    }
    const auto add = [&](const Int3& index, ConstCellValues stored) {
      Box reached;
      for (int axis = 0; axis < 3; ++axis) {
        reached.begin[axis] = maps[axis].cell_at(index[axis]);
        reached.end[axis] = maps[axis].cell_at(index[axis] + 1 - 1e-7) + 1;
      }
      for_each_cell(intersection(reached, box), [&](const Int3& cell) {
        const double share =
            maps[0].share(cell.x, index.x) * maps[1].share(cell.y, index.y) * maps[2].share(cell.z, index.z);
        if (share == 0) return;
        for (int n = 0; n < fields; ++n) means.values[n * box.count() + box.offset(cell)] += share * stored[n];
        if (resolves) means.is_resolved[box.offset(cell)] = true;
      });
    };
    // In the order of the file's boxes, so that no sum depends on the blocks.
    std::vector<const StoredBox*> boxes = file.levels[file_level].boxes_in(under);
    std::sort(boxes.begin(), boxes.end());
    for (const StoredBox* stored : boxes)
      for (const Box& piece : pieces_of(stored->box))
        if (const Box part = intersection(piece, under); !part.empty()) quantity.for_each_leaf(file_level, part, add);
  }
  return means;
}

// Where the file is coarser than the mesh, cells are prolonged from the level below, as at a regrid.
std::vector<double> remapped(const Plotfile& file, const Quantity& quantity, const Settings& settings, int level,
                             const Box& box) {
  const Int3 cells = level >= 0 ? settings.mesh.geometry.box(level).end : coarsen(settings.mesh.geometry.cells, -level);
  Means means = mean_of_leaves(file, quantity, settings, level, box);
  constexpr int lowest_level = -2;  // the cells of every mesh can be halved three times
  if (level < lowest_level ||
      std::find(means.is_resolved.begin(), means.is_resolved.end(), false) == means.is_resolved.end())
    return std::move(means.values);

  const Box around = intersection(box.coarsened().grown(1).coarsened().refined(), {{}, cells / 2});
  const std::vector<double> coarse = remapped(file, quantity, settings, level - 1, around);
  for_each_cell(box.coarsened(), [&](const Int3& parent) {
    const auto place = [&](int octant) { return box.offset(2 * parent + octant_offset(octant)); };
    for (int octant = 0; octant < 8; ++octant)
      if (means.is_resolved[place(octant)]) return;
    const auto near = [&](const Int3& step) {
      return ConstCellValues{&coarse[around.offset(around.contains(parent + step) ? parent + step : parent)],
                             around.count()};
    };
    const auto store = [&](int octant, int n, double value) { means.values[n * box.count() + place(octant)] = value; };
    if (quantity.is_gas)
      return physics::GasProlongation(near).fill(quantity.fields, physics::Children::cells, store,
                                                 settings.gas.mass_fractions);
    for (int n = 0; n < 8 * quantity.fields; ++n)
      store(n % 8, n / 8, physics::prolonged([&](const Int3& step) { return near(step)[n / 8]; }, n % 8));
  });
  return std::move(means.values);
}

}  // namespace

void remap_gas(const Plotfile& file, const StoredGas& gas, const Settings& settings, int level, const Box& box,
               double* values) {
  const auto leaves = [&](int file_level, const Box& part, const CellVisitor& visit) {
    gas.for_each_leaf(file_level, part, visit);
  };
  const std::vector<double> found = remapped(file, {settings.gas.fields(), true, leaves}, settings, level, box);
  std::copy(found.begin(), found.end(), values);
  // The motion that a mean hides becomes heat, unless the gas is so cold that this would change it much.
  for (std::int64_t n = 0; n < box.count(); ++n) {
    const CellValues cell{values + n, box.count()};
    const double hidden = cell[field::energy] - physical_energy(cell);
    if (magnitude(hidden) < 0.25 * cell[field::internal_energy] && hidden != 0)
      cell[field::internal_energy] += physics::energy_error(physics::load_conserved(cell));
  }
}

std::vector<double> remap_field(const Plotfile& file, const CentredField& field, const Settings& settings, int level,
                                const Box& box) {
  const auto leaves = [&](int file_level, const Box& part, const CellVisitor& visit) {
    const std::vector<bool> covered = file.covered_cells(file_level, part);
    const std::vector<double> values = field.read(file_level, part);
    for_each_cell(part, [&](const Int3& cell) {
      if (!covered[part.offset(cell)]) visit(cell, {&values[part.offset(cell)], part.count()});
    });
  };
  return remapped(file, {3, false, leaves}, settings, level, box);
}

}  // namespace bettong::io
