#include "io/snapshot/slice_image.hpp"

#include <fmt/format.h>
#include <png.h>

#include <algorithm>
#include <cmath>

#include "core/error.hpp"

namespace bettong::io {
namespace {

constexpr int longest_side = 512;  // pixels
constexpr int gap = 8;
constexpr int bar_height = 12;

// From black through purple and orange to pale yellow, ever lighter.
void paint(png_byte* pixel, double shade) {
  constexpr double stops[5][3] = {{5, 5, 20}, {80, 25, 110}, {190, 55, 85}, {245, 140, 25}, {250, 250, 170}};
  const int n = std::min(static_cast<int>(4 * shade), 3);
  for (int channel = 0; channel < 3; ++channel)
    pixel[channel] =
        static_cast<png_byte>(stops[n][channel] + (4 * shade - n) * (stops[n + 1][channel] - stops[n][channel]));
}

}  // namespace

std::string write_slice_image(const std::filesystem::path& path, Engine& engine,
                              const std::function<double(ConstCellValues)>& temperature) {
  const BlockTree& tree = engine.tree();
  const Geometry& geometry = tree.geometry();
  const int most_cells = std::max(geometry.cells.x, geometry.cells.y);
  const int width = std::max(1, longest_side * geometry.cells.x / most_cells);
  const int height = std::max(1, longest_side * geometry.cells.y / most_cells);

  std::vector<double> panels[2];
  for (std::vector<double>& panel : panels) panel.resize(width * height);
  engine.visit_blocks(Nodes::leaves, [&](int node, const double* values) {
    const Box box = tree.box(node);
    const Int3 cells = geometry.box(tree[node].level).end;
    if (cells.z / 2 < box.begin.z || cells.z / 2 >= box.end.z) return;
    for_each_cell({{}, {width, height, 1}}, [&](const Int3& pixel) {
      const Int3 cell{static_cast<int>((pixel.x + 0.5) / width * cells.x),
                      static_cast<int>((pixel.y + 0.5) / height * cells.y), cells.z / 2};
      if (!box.contains(cell)) return;
      const ConstCellValues gas{values + box.offset(cell), box.count()};
      panels[0][(height - 1 - pixel.y) * width + pixel.x] = gas[field::density];
      panels[1][(height - 1 - pixel.y) * width + pixel.x] = temperature(gas);
    });
  });

  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.format = PNG_FORMAT_RGB;
  image.width = 2 * width + gap;
  image.height = height + gap + bar_height;
  std::vector<png_byte> pixels(std::size_t{3} * image.width * image.height, 255);
  std::string ranges[2];
  for (int side = 0; side < 2; ++side) {
    engine.ranks().maximum(panels[side]);
    const auto [least, most] = std::minmax_element(panels[side].begin(), panels[side].end());
    ranges[side] = fmt::format("{:.3g} to {:.3g}", *least, *most);
    const auto pixel = [&](int x, int y) { return &pixels[3 * (y * image.width + side * (width + gap) + x)]; };
    for (int x = 0; x < width; ++x) {
      for (int y = 0; y < height; ++y) {
        const double shade = std::log(panels[side][y * width + x] / *least) / std::log(*most / *least);
        paint(pixel(x, y), shade >= 0 && shade <= 1 ? shade : 0.5);
      }
      for (int y = 0; y < bar_height; ++y) paint(pixel(x, height + gap + y), (x + 0.5) / width);
    }
  }
  engine.ranks().on_root([&] {
    if (png_image_write_to_file(&image, path.c_str(), 0, pixels.data(), 0, nullptr) == 0)
      throw RunError(fmt::format("{}: cannot write: {}.", path.string(), image.message));
  });
  return fmt::format("left: density, {} g/cm^3; right: temperature, {} K", ranges[0], ranges[1]);
}

}  // namespace bettong::io
