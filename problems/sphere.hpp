// Cell averages of a sphere of gas at rest. Values at the centres would miss a cusp or a rim, and so launch a wave.
#pragma once

#include <algorithm>
#include <array>

#include "core/repro/real.hpp"
#include "problems/problem.hpp"

namespace bettong::problems {

// profile(r) gives a GasPoint. Cells that a mirror or a turn maps to each other get the same bits.
template <class Profile>
Problem sphere_at_rest(const Real3& origin, Profile profile) {
  return {[=](const Real3& centre, double dx) {
    constexpr int samples = 4;  // along each axis
    constexpr double weight = 1.0 / (samples * samples * samples);
    const Real3 from = centre - origin;
    std::array<double, 3> sizes{magnitude(from.x), magnitude(from.y), magnitude(from.z)};
    std::sort(sizes.begin(), sizes.end());
    GasPoint mean;
    for_each_cell({{}, all_axes(samples)}, [&](const Int3& i) {
      const Real3 x = Real3{sizes[0], sizes[1], sizes[2]} + (dx / samples) * Real3{i.x - 1.5, i.y - 1.5, i.z - 1.5};
      const GasPoint point = profile(maximum(square_root(dot(x, x)), 0.1 * dx));
      mean.density += weight * point.density;
      mean.pressure += weight * point.pressure;
      mean.dye += weight * point.dye;
    });
    return mean;
  }};
}

}  // namespace bettong::problems
