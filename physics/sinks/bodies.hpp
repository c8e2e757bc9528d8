// Sinks and their mirror images as point masses, and the force between two.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "core/repro/portable_math.hpp"
#include "core/settings.hpp"

namespace bettong::physics {

struct Body {
  double mass = 0;
  Real3 position, velocity;
  Real3 start;  // of the step; which image of another body is the near one is decided there
};

using Bodies = std::vector<Body>;

// From one place to the nearest periodic image of another. A period of zero is none.
inline Real3 nearest_image(Real3 offset, const Real3& period) {
  for (int axis = 0; axis < 3; ++axis)
    if (period[axis] > 0) offset[axis] -= period[axis] * repro::nearest_whole(offset[axis] / period[axis]);
  return offset;
}

inline Real3 separation(const Body& from, const Body& to, const Real3& period) {
  return nearest_image(to.start - from.start, period) + ((to.position - to.start) - (from.position - from.start));
}

// Newton's law beyond `length`. Within it, that of a ball with density (1 - r^2 / length^2)^2.
struct Softening {
  explicit Softening(const Settings& settings)
      : length(settings.sink.softening * settings.mesh.geometry.spacing(settings.finest_level())) {}

  // The acceleration over G m and the separation.
  double pull(double r2) const {
    if (r2 >= length * length) return 1 / (r2 * square_root(r2));
    return repro::polynomial(r2 / (length * length), 35.0 / 8, -42.0 / 8, 15.0 / 8) / (length * length * length);
  }

  // The potential over -G m.
  double depth(double r2) const {
    if (r2 >= length * length) return 1 / square_root(r2);
    return repro::polynomial(r2 / (length * length), 35.0 / 16, -35.0 / 16, 21.0 / 16, -5.0 / 16) / length;
  }

  double length;
};

// The sets of 0 to count - 1 that chains of links join, each in rising order.
template <class AreLinked>
std::vector<std::vector<int>> linked_groups(int count, AreLinked are_linked) {
  std::vector<int> free(count);
  std::iota(free.rbegin(), free.rend(), 0);
  std::vector<std::vector<int>> groups;
  while (!free.empty()) {
    std::vector<int> group = {free.back()};
    free.pop_back();
    for (std::size_t n = 0; n < group.size(); ++n) {
      std::size_t kept = 0;
      for (const int other : free)
        if (are_linked(group[n], other))
          group.push_back(other);
        else
          free[kept++] = other;
      free.resize(kept);
    }
    std::sort(group.begin(), group.end());
    groups.push_back(std::move(group));
  }
  return groups;
}

}  // namespace bettong::physics
