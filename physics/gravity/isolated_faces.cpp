#include "physics/gravity/isolated_faces.hpp"

#include <array>
#include <cmath>

#include "core/constants.hpp"
#include "physics/gravity/lattice_potential.hpp"

namespace bettong::physics {
namespace {

constexpr int side = 4;
using Offsets = std::array<double, side>;  // in cells from the middle of a patch

constexpr Offsets chebyshev_points{-3.2335783637895035, -1.3393920132778143, 1.3393920132778143, 3.2335783637895035};
constexpr Offsets half_rows[2] = {{-3.5, -2.5, -1.5, -0.5}, {0.5, 1.5, 2.5, 3.5}};

// A patch, or its mirror image, in the tree's units.
struct Square {
  Real3 middle, row, column;  // the last two are steps of one cell
  Int3 axes;                  // of the normal, the rows and the columns

  Real3 at(double a, double b) const { return middle + a * row + b * column; }
};

class Rectangle {
 public:
  Rectangle(const Real3& a, const Real3& b)
      : middle_(0.5 * (a + b)), half_(0.5 * Real3{magnitude(a.x - b.x), magnitude(a.y - b.y), magnitude(a.z - b.z)}) {}

  double squared_gap(const Real3& point) const {
    const auto gap = [&](int axis) { return square(maximum(magnitude(point[axis] - middle_[axis]) - half_[axis], 0)); };
    return gap(0) + gap(1) + gap(2);
  }

 private:
  Real3 middle_, half_;
};

// Sums of the potential, over -G, at 4 x 4 points. Each loop over them is one that compilers vectorise.
class Points {
 public:
  static constexpr int count = side * side;

  // Places are kept along the normal, the rows and the columns.
  Points(const Square& square, const Offsets& a, const Offsets& b)
      : axes_(square.axes), height_(square.middle[axes_.x]), per_cell_(1 / magnitude(square.row[axes_.y])) {
    for (int n = 0; n < count; ++n) {
      const Real3 point = square.at(a[n % side], b[n / side]);
      y_[n] = point[axes_.y];
      z_[n] = point[axes_.z];
    }
  }

  void add(const MassNode& node) {
    const Real3 c = turned(node.centre), s = 1.5 * turned(node.squares), p = 3.0 * turned(node.products);
    const double mass = node.mass, half_trace = 0.5 * node.trace(), x = height_ - c.x;
    const double in_cells = square(per_cell_), cell2 = 1 / in_cells;
    const auto of_mass = [&](double y, double z, double r2, double per_r2) {
      return mass + mass * far_lattice_share(in_cells * r2, cell2 * per_r2, in_cells * (x * x), in_cells * (y * y),
                                             in_cells * (z * z));
    };
    if (node.reach == 0) {  // one cell, or light
#pragma GCC unroll 1
      for (int n = 0; n < count; ++n) {
        const double y = y_[n] - c.y, z = z_[n] - c.z, r2 = x * x + (y * y + z * z), per_r = 1 / square_root(r2);
        sums_[n] += per_r * of_mass(y, z, r2, per_r * per_r);
      }
      return;
    }
#pragma GCC unroll 1
    for (int n = 0; n < count; ++n) {
      const double y = y_[n] - c.y, z = z_[n] - c.z, r2 = x * x + (y * y + z * z);
      const double per_r = 1 / square_root(r2), per_r2 = per_r * per_r;
      const double form = x * (s.x * x + p.z * y) + y * (s.y * y + p.x * z) + z * (s.z * z + p.y * x);
      sums_[n] += per_r * (of_mass(y, z, r2, per_r2) + per_r2 * (per_r2 * form - half_trace));
    }
  }

  // For points in the middles of faces, and a mass in the middle of a cell of their size.
  void add_near_lattice(const MassNode& node) {
    const Real3 c = turned(node.centre);
    const double depth = magnitude(height_ - c.x) * per_cell_ - 0.5;
    if (depth > near_lattice_cells + 0.5) return;
    const auto is_whole = [](double cells) { return magnitude(cells - std::floor(cells + 0.5)) < 1e-9; };
    if (!is_whole(depth) || !is_whole((y_[0] - c.y) * per_cell_) || !is_whole((z_[0] - c.z) * per_cell_)) return;
    const auto nearest_whole = [](double cells) { return static_cast<int>(std::floor(cells + 0.5)); };
    const auto apart = [&](double distance) { return nearest_whole(magnitude(distance) * per_cell_); };
    for (int j = 0; j < side; ++j)
      for (int i = 0, b = apart(z_[side * j] - c.z); i < side && b <= near_lattice_cells; ++i)
        if (const int a = apart(y_[i] - c.y); a <= near_lattice_cells)
          sums_[i + side * j] += node.mass * per_cell_ * near_lattice_potential(nearest_whole(depth), a, b);
  }

  double sum(int a, int b) const { return sums_[a + side * b]; }

 private:
  Real3 turned(const Real3& v) const { return {v[axes_.x], v[axes_.y], v[axes_.z]}; }

  Int3 axes_;
  double height_, per_cell_;
  double y_[count], z_[count], sums_[count] = {};
};

// Of each Chebyshev point at each cell of a row.
const std::array<Offsets, tile_size> interpolation_weights = [] {
  std::array<Offsets, tile_size> weights{};
  for (int cell = 0; cell < tile_size; ++cell)
    for (int point = 0; point < side; ++point) {
      weights[cell][point] = 1;
      for (int other = 0; other < side; ++other)
        if (other != point)
          weights[cell][point] *=
              (cell - 3.5 - chebyshev_points[other]) / (chebyshev_points[point] - chebyshev_points[other]);
    }
  return weights;
}();

void add_interpolated(const Points& points, double* sums) {
  for (int b = 0; b < tile_size; ++b) {
    Offsets row{};
    for (int j = 0; j < side; ++j)
      for (int i = 0; i < side; ++i) row[i] += interpolation_weights[b][j] * points.sum(i, j);
    for (int a = 0; a < tile_size; ++a)
      for (int i = 0; i < side; ++i) sums[a + tile_size * b] += interpolation_weights[a][i] * row[i];
  }
}

// Adds the nodes whose potential a cubic follows across the square, and returns the others.
std::vector<const MassNode*> add_far_nodes(const MassTree& tree, const Square& square, double* sums) {
  const Rectangle bounds(square.at(-3.5, -3.5), square.at(3.5, 3.5));
  const double cell2 = dot(square.row, square.row);
  const double roughness = 300 * cell2 * cell2 / tree.tolerance();  // the cubic errs by up to 15 m dx^4 / r^5
  Points far(square, chebyshev_points, chebyshev_points);
  std::vector<const MassNode*> near;
  near.reserve(256);
  for (const MassNode *node = tree.nodes().data(), *end = node + tree.nodes().size(); node < end;) {
    const double gap2 = bounds.squared_gap(node->centre);
    const bool is_opened = node->span > 1 && gap2 < node->reach;
    if (is_opened && node->size * node->size >= tile_size * tile_size * cell2) {
      ++node;
      continue;
    }
    if (!is_opened && gap2 > 23.3 * cell2 && gap2 * gap2 * square_root(gap2) > roughness * node->mass)
      far.add(*node);
    else if (node->mass > 0)
      near.push_back(node);
    node += node->span;
  }
  add_interpolated(far, sums);
  return near;
}

void add_tree(const MassTree& tree, const Square& square, double* sums) {
  const std::vector<const MassNode*> near = add_far_nodes(tree, square, sums);
  for (int quarter = 0; quarter < 4 && !near.empty(); ++quarter) {
    const Offsets &a = half_rows[quarter % 2], &b = half_rows[quarter / 2];
    const Rectangle bounds(square.at(a.front(), b.front()), square.at(a.back(), b.back()));
    Points points(square, a, b);
    for (const MassNode* root : near)
      for (const MassNode* node = root; node < root + root->span;) {
        const bool is_opened = node->span > 1 && bounds.squared_gap(node->centre) < node->reach;
        if (!is_opened) {
          points.add(*node);
          points.add_near_lattice(*node);
        }
        node += is_opened ? 1 : node->span;
      }
    double* first = sums + side * (quarter % 2 + tile_size * (quarter / 2));
    for (int j = 0; j < side; ++j)
      for (int i = 0; i < side; ++i) first[i + tile_size * j] += points.sum(i, j);
  }
}

}  // namespace

// The potential of a mirror image is that of the mass itself at the mirror image of the place.
void isolated_wall_values(const MassTree& tree, const WallPatch& patch, double* values) {
  const Geometry& geometry = tree.geometry();
  const WallWeights walls = wall_weights(geometry);
  const double dx = 1.0 / (1 << patch.level);
  std::vector<Square> images(1);
  for (int axis = 0; axis < 3; ++axis)
    images[0].middle[axis] =
        dx * (patch.first[axis] + (axis == patch.axis ? 0.5 + 0.5 * patch.outward : 0.5 * tile_size));
  images[0].axes = {patch.axis, patch.row_axis(), patch.column_axis()};
  images[0].row[patch.row_axis()] = images[0].column[patch.column_axis()] = dx;
  for (int axis = 0; axis < 3; ++axis) {
    if (!walls.mirrors(axis, -1) && !walls.mirrors(axis, 1)) continue;
    for (std::size_t n = images.size(); n-- > 0;) {
      Square image = images[n];
      image.middle[axis] = (walls.mirrors(axis, 1) ? 2.0 * geometry.cells[axis] : 0) - image.middle[axis];
      image.row[axis] *= -1;
      image.column[axis] *= -1;
      images.push_back(image);
    }
  }
  std::fill_n(values, WallPatch::cells, 0.0);
  for (const Square& image : images) add_tree(tree, image, values);
  for (int n = 0; n < WallPatch::cells; ++n) values[n] *= -constants::G * geometry.dx * geometry.dx;
}

}  // namespace bettong::physics
