#include "io/snapshot/slice_image.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "io/input/units.hpp"
#include "io/snapshot/binary_file.hpp"
#include "io/snapshot/picture.hpp"

namespace bettong::io {

namespace {

constexpr int longest_side = 512;  // pixels

const char* fitting_unit(double size) {
  for (const char* unit : {"kpc", "pc", "AU"})
    if (size >= (unit[0] == 'k' ? 2 : 0.1) * parse_unit(unit, dimension::length)) return unit;
  return "cm";
}

}  // namespace

std::string write_slice_image(const std::filesystem::path& path, Engine& engine,
                              const std::function<double(ConstCellValues)>& temperature, const std::string& title,
                              bool shows_speed) {
  const BlockTree& tree = engine.tree();
  const Geometry& geometry = tree.geometry();
  const Int3 n = geometry.cells;
  const int across = n.z <= std::min(n.x, n.y) ? 2 : (n.y <= n.x ? 1 : 0), right = across == 0 ? 1 : 0,
            up = across == 2 ? 1 : 2;
  const int most_cells = std::max(n[right], n[up]);
  const char* unit = fitting_unit(most_cells * geometry.dx);
  const double size = parse_unit(unit, dimension::length);
  const auto axis_along = [&](int axis) {
    return PictureAxis{fmt::format("{} [{}]", "xyz"[axis], unit), geometry.lower[axis] / size,
                       geometry.upper[axis] / size, std::max(longest_side / 8, longest_side * n[axis] / most_cells)};
  };
  const PictureAxis columns = axis_along(right), rows = axis_along(up);

  const std::vector<double> blank(std::size_t{1} * columns.pixels * rows.pixels);
  std::vector<PicturePanel> panels = {{"density [g/cm^3]", blank},
                                      {shows_speed ? "speed [cm/s]" : "temperature [K]", blank}};
  engine.visit_blocks(Nodes::leaves, [&](int node, const double* values) {
    const Box box = tree.box(node);
    const Int3 cells = geometry.box(tree[node].level).end;
    Int3 cell = cells / 2;
    if (cell[across] < box.begin[across] || cell[across] >= box.end[across]) return;
    for_each_cell({{}, {columns.pixels, rows.pixels, 1}}, [&](const Int3& pixel) {
      cell[right] = static_cast<int>((pixel.x + 0.5) / columns.pixels * cells[right]);
      cell[up] = static_cast<int>((pixel.y + 0.5) / rows.pixels * cells[up]);
      if (!box.contains(cell)) return;
      const ConstCellValues gas{values + box.offset(cell), box.count()};
      const Real3 velocity = gas.vector(field::momentum) / gas[field::density];
      panels[0].values[pixel.y * columns.pixels + pixel.x] = gas[field::density];
      panels[1].values[pixel.y * columns.pixels + pixel.x] =
          shows_speed ? std::sqrt(dot(velocity, velocity)) : temperature(gas);
    });
  });

  std::vector<std::string> ranges;
  for (PicturePanel& panel : panels) {
    engine.ranks().maximum(panel.values);
    const auto [least, most] = std::minmax_element(panel.values.begin(), panel.values.end());
    ranges.push_back(fmt::format("{} from {:.3g} to {:.3g}", panel.label, *least, *most));
  }
  const std::string plane = fmt::format("{} = {:.4g} {}", "xyz"[across], geometry.middle()[across] / size, unit);
  engine.ranks().on_root(
      [&] { replace_file(path, png_of(title.empty() ? plane : title + ", " + plane, columns, rows, panels)); });
  return fmt::format("{}", fmt::join(ranges, "; "));
}

}  // namespace bettong::io
