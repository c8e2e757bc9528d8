#include "physics/driving/pattern.hpp"

#include <algorithm>

#include "core/repro/random.hpp"

namespace bettong::physics {

namespace {

constexpr int updates_remembered = 6 * updates_per_correlation;  // older draws hold under 1e-5 of the variance

int shortest_side(const Geometry& geometry) { return std::min({geometry.cells.x, geometry.cells.y, geometry.cells.z}); }

// In waves across the shortest side.
Real3 wave_vector(const Int3& number, const Geometry& geometry) {
  const double side = shortest_side(geometry);
  return {side * number.x / geometry.cells.x, side * number.y / geometry.cells.y, side * number.z / geometry.cells.z};
}

// The power of a shell is a parabola over the band. The plane z = 0 lists both of two opposite modes.
double mode_power(const Int3& number, const Settings& settings) {
  const Real3 k = wave_vector(number, settings.mesh.geometry);
  const double size = square_root(dot(k, k));
  const double shell = (size - settings.driving.least_wavenumber) * (settings.driving.most_wavenumber - size);
  return shell > 0 ? (number.z == 0 ? 0.5 : 1) * shell / dot(k, k) : 0;
}

// Two directions across k share the solenoidal power.
Real3 mixed(const Real3& draw, const Real3& k, double solenoidal_share) {
  const Real3 along_k = (dot(draw, k) / dot(k, k)) * k;
  return square_root(0.5 * solenoidal_share) * (draw - along_k) + square_root(1 - solenoidal_share) * along_k;
}

}  // namespace

Box driving_wave_numbers(const Settings& settings) {
  const Geometry& geometry = settings.mesh.geometry;
  Int3 most;
  for (int axis = 0; axis < 3; ++axis)
    most[axis] = static_cast<int>(settings.driving.most_wavenumber * geometry.cells[axis] / shortest_side(geometry));
  Box numbers;
  for_each_cell({{-most.x, -most.y, 0}, most + all_axes(1)}, [&](const Int3& number) {
    if (mode_power(number, settings) > 0) numbers = hull(numbers, {{number.x, number.y, 0}, number + all_axes(1)});
  });
  return numbers;
}

double driving_candidates(const Settings& settings) {
  const Geometry& geometry = settings.mesh.geometry;
  const auto most = [&](int axis) {
    return settings.driving.most_wavenumber * geometry.cells[axis] / shortest_side(geometry);
  };
  return (2 * most(0) + 1) * (2 * most(1) + 1) * (most(2) + 1);
}

std::vector<DrivingMode> driving_modes(const Settings& settings, std::int64_t update) {
  const double kept = repro::exp(-1.0 / updates_per_correlation);
  std::vector<DrivingMode> modes;
  for_each_cell(driving_wave_numbers(settings), [&](const Int3& number) {
    DrivingMode& mode = modes.emplace_back();
    const double power = mode_power(number, settings);
    if (power == 0) return;
    for (std::int64_t past = update - updates_remembered; past <= update; ++past) {
      repro::RandomStream random(settings.seed, repro::Purpose::driving, past, 0, number);
      for (Real3* part : {&mode.cosine, &mode.sine})
        for (int axis = 0; axis < 3; ++axis) (*part)[axis] = kept * (*part)[axis] + random.normal();
    }
    for (Real3* part : {&mode.cosine, &mode.sine})
      *part = square_root(power) *
              mixed(*part, wave_vector(number, settings.mesh.geometry), settings.driving.solenoidal_share);
  });
  return modes;
}

double driving_wavelength(const Settings& settings) {
  return 2 * shortest_side(settings.mesh.geometry) * settings.mesh.geometry.dx /
         (settings.driving.least_wavenumber + settings.driving.most_wavenumber);
}

}  // namespace bettong::physics
