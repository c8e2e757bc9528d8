#include "physics/gravity/tall_faces.hpp"

#include "physics/gravity/multipole.hpp"

namespace bettong::physics {
namespace {

using repro::Complex;

double power(double base, int exponent) {
  double result = 1;
  for (; exponent > 0 && base > 1e-100; exponent /= 2, base *= base)
    if (exponent % 2 == 1) result *= base;
  return exponent > 0 ? 0 : result;
}

}  // namespace

TallFaces::TallFaces(const Geometry& geometry, int level, const std::vector<double>& moments)
    : walls_(wall_weights(geometry)),
      level_(level),
      axis_(walls_.is_open(0) ? 0 : (walls_.is_open(1) ? 1 : 2)),
      cells_(geometry.box(level).end),
      plane_axes_{axis_ == 0 ? 1 : 0, axis_ == 2 ? 1 : 2, axis_},
      rows_(cells_[plane_axes_.x] * (geometry.is_periodic(plane_axes_.x) ? 1 : 2)),
      columns_(cells_[plane_axes_.y] * (geometry.is_periodic(plane_axes_.y) ? 1 : 2)) {
  // 2 pi G Sigma |z_face - z_cm|, and the same of the mirror image.
  const double height = geometry.cells[axis_] * geometry.dx;
  const double scale = 2 * constants::pi * constants::G * height / geometry.total_volume();
  const double even = scale * moments[0] * (0.5 * height), odd = scale * moments[1 + axis_] * domain_width(geometry);
  mean_ = is_mirrored() ? Complex{4 * even, 4 * even} : Complex{even + odd, even - odd};

  // lambda + 1 / lambda = 2 + curvature
  std::vector<double> along_row(rows_.length());
  for (int a = 0; a < rows_.length(); ++a) along_row[a] = rows_.curvature(a);
  for (int b = 0; b < columns_.length(); ++b) {
    const double along_column = columns_.curvature(b);
    for (const double curvature : along_row) {
      const double half = 0.5 * (curvature + along_column);
      falls_.push_back(1 / (1 + half + square_root(half * (2 + half))));
    }
  }
  // A correction magnifies the error of the longest mode by about its length, and a cycle cuts that error eight times.
  for (int gain = 8; 2 * gain < std::max(rows_.length(), columns_.length()); gain *= 8) ++cycles_per_correction_;
}

std::size_t TallFaces::place(int a, int b) const {
  const int rows = rows_.length(), columns = columns_.length();
  return (a + rows) % rows + static_cast<std::size_t>(rows) * ((b + columns) % columns);
}

std::size_t TallFaces::opposite(std::size_t mode) const {
  return place(-static_cast<int>(mode % rows_.length()), -static_cast<int>(mode / rows_.length()));
}

// Swapping a plane's real and imaginary parts swaps those of the opposite mode.
Complex TallFaces::of_other_face(const Plane& modes, std::size_t mode) const {
  const Complex& other = modes[opposite(mode)];
  return {other.im, other.re};
}

void TallFaces::transform(Plane& plane) {
  for (int b = 0; b < columns_.length(); ++b) rows_.transform(&plane[place(0, b)], 1);
  for (int a = 0; a < rows_.length(); ++a) columns_.transform(&plane[a], rows_.length());
}

TallFaces::Plane TallFaces::modes_of(const std::vector<WallCell>& inside) {
  Plane plane(falls_.size());
  for (const WallCell& cell : inside) {
    const int a = cell.index[plane_axes_.x], b = cell.index[plane_axes_.y];
    for (const int i : {a, walls_.mirrors(plane_axes_.x, -1) ? -1 - a : a})
      for (const int j : {b, walls_.mirrors(plane_axes_.y, -1) ? -1 - b : b}) {
        if (is_mirrored() || cell.index[axis_] == 0) plane[place(i, j)].re = cell.potential;
        if (is_mirrored() || cell.index[axis_] != 0) plane[place(i, j)].im = cell.potential;
      }
  }
  transform(plane);
  return plane;
}

TallFaces::Plane TallFaces::values_of(Plane modes) {
  modes[0] = {};
  transform(modes);
  Plane values(modes.size());
  for (std::size_t n = 0; n < values.size(); ++n)
    values[n] = (1.0 / static_cast<double>(values.size())) * modes[opposite(n)];
  return values;
}

void TallFaces::set_faces(const Plane& modes) {
  faces_ = values_of(modes);
  for (Complex& value : faces_) value = value + mean_;
}

void TallFaces::start(const std::vector<WallCell>& inside) {
  Plane modes = modes_of(inside);
  for (std::size_t mode = 1; mode < modes.size(); ++mode) modes[mode] = 0.5 * (1 + falls_[mode]) * modes[mode];
  set_faces(modes);
}

// Where a ghost is not lambda times the cell inside, the rest is a mode that comes in from beyond, as if mass lay
// there. That mode is taken out of both faces.
double TallFaces::improve(const std::vector<WallCell>& inside) {
  // Only the real faces count: the solve would not damp an error in their images.
  std::vector<WallCell> on_faces = inside;
  for (WallCell& cell : on_faces) {
    const Complex& both = faces_[place(cell.index[plane_axes_.x], cell.index[plane_axes_.y])];
    cell.potential = cell.index[axis_] == 0 ? both.re : both.im;
  }
  Plane modes = modes_of(on_faces), excess = modes_of(inside);
  for (std::size_t mode = 1; mode < modes.size(); ++mode)
    excess[mode] = 2 * modes[mode] + -(1 + falls_[mode]) * excess[mode];
  double largest = 0;
  for (const Complex& value : values_of(excess))
    largest = maximum(largest, maximum(magnitude(value.re), magnitude(value.im)));
  if (++cycles_ % cycles_per_correction_ != 0) return largest;

  for (std::size_t mode = 1; mode < modes.size(); ++mode) {
    const double lambda = falls_[mode], per_excess = -0.5 / (1 / lambda - lambda);
    const double across = (1 + lambda) * power(lambda, (is_mirrored() ? 2 : 1) * cells_[axis_] - 1);
    modes[mode] = modes[mode] + per_excess * ((1 + 1 / lambda) * excess[mode] + across * of_other_face(excess, mode));
  }
  set_faces(modes);
  return largest;
}

// Finer leaves interpolate between the four nearest cells.
void TallFaces::wall_values(const WallPatch& patch, double* values) const {
  const double scale = 1.0 / (1 << (patch.level - level_));
  for (int n = 0; n < WallPatch::cells; ++n) {
    const double a = (patch.cell(n)[plane_axes_.x] + 0.5) * scale - 0.5,
                 b = (patch.cell(n)[plane_axes_.y] + 0.5) * scale - 0.5;
    const int i = static_cast<int>(a + 1) - 1, j = static_cast<int>(b + 1) - 1;
    const auto row = [&](int column) {
      return (i + 1 - a) * faces_[place(i, column)] + (a - i) * faces_[place(i + 1, column)];
    };
    const Complex both = (j + 1 - b) * row(j) + (b - j) * row(j + 1);
    values[n] = patch.outward < 0 ? both.re : both.im;
  }
}

}  // namespace bettong::physics
