#include "physics/gravity/lattice_potential.hpp"

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "core/box.hpp"
#include "core/constants.hpp"

namespace bettong::physics {
namespace {

constexpr int reach = 16;  // cells; the series errs by 1e-5 of itself there

double series(const Int3& cell) {
  const Real3 squares{square(1.0 * cell.x), square(1.0 * cell.y), square(1.0 * cell.z)};
  const double r2 = squares.x + squares.y + squares.z;
  return (1 + (0.625 * dot(squares, squares) / square(r2) - 0.375) / r2) / square_root(r2);
}

// Over-relaxes one octant, with the series on its far sides.
std::vector<double> green_function(const Box& octant) {
  std::vector<double> values(octant.count());
  for_each_cell(octant, [&](const Int3& cell) { values[octant.offset(cell)] = cell == Int3{} ? 3 : series(cell); });
  const auto at = [&](const Int3& cell) {
    return values[octant.offset({std::abs(cell.x), std::abs(cell.y), std::abs(cell.z)})];
  };
  for (int sweep = 0; sweep < 120; ++sweep)
    for_each_cell({{}, all_axes(reach)}, [&](const Int3& cell) {
      double sum = cell == Int3{} ? 4 * constants::pi : 0;
      for (int axis = 0; axis < 3; ++axis) sum += at(cell - along(axis, 1)) + at(cell + along(axis, 1));
      values[octant.offset(cell)] += 1.83 * (sum / 6 - at(cell));
    });
  return values;
}

}  // namespace

double near_lattice_potential(int depth, int a, int b) {
  static const Box near{{}, all_axes(near_lattice_cells + 1)};
  static const std::vector<double> table = [] {
    const Box octant{{}, all_axes(reach + 1)};
    const std::vector<double> green = green_function(octant);
    std::vector<double> values;
    for_each_cell(near, [&](const Int3& cell) {
      const double normal = square(cell.x + 0.5), first = square(1.0 * cell.y), second = square(1.0 * cell.z);
      const double r2 = normal + (first + second);
      values.push_back(0.5 * (green[octant.offset(cell)] + green[octant.offset(cell + along(0, 1))]) -
                       (1 + far_lattice_share(r2, 1 / r2, normal, first, second)) / square_root(r2));
    });
    return values;
  }();
  return table[near.offset({depth, std::min(a, b), std::max(a, b)})];
}

}  // namespace bettong::physics
