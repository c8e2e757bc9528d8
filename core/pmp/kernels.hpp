// Weights of a cell whose centre lies at `offset` from a particle. Lengths are in cells.
#pragma once

#include "core/repro/real.hpp"
#include "core/vec3.hpp"

namespace bettong::pmp {

// The share of the cell inside a sphere about the particle, good to 0.01: the paper's omega.
BETTONG_FUNCTION double share_inside_sphere(const Real3& offset, double radius) {
  // Sorted distances make the result the same under every reflection and exchange of axes.
  const double x = magnitude(offset.x), y = magnitude(offset.y), z = magnitude(offset.z);
  const double a = minimum(x, minimum(y, z));
  const double b = maximum(minimum(x, y), minimum(maximum(x, y), z));
  const double c = maximum(x, maximum(y, z));
  const double r2 = radius * radius;
  if (square(a + 0.5) + square(b + 0.5) + square(c + 0.5) <= r2) return 1;
  if (square(maximum(a - 0.5, 0)) + square(maximum(b - 0.5, 0)) + square(maximum(c - 0.5, 0)) >= r2) return 0;

  // Exact chords along the longest axis, which the surface crosses most steeply.
  constexpr int chords = 4;
  double lengths[chords] = {};
  for (int j = 0; j < chords; ++j)
    for (int i = 0; i < chords; ++i) {
      const double across2 = square(a - 0.5 + (i + 0.5) / chords) + square(b - 0.5 + (j + 0.5) / chords);
      lengths[i] += minimum(maximum(square_root(maximum(r2 - across2, 0)) - (c - 0.5), 0), 1);
    }
  return ((lengths[0] + lengths[1]) + (lengths[2] + lengths[3])) / (chords * chords);
}

}  // namespace bettong::pmp
