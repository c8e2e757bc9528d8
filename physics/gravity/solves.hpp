// The potential has two parts, of the sinks and of all else, which are solved for one after the other.
#pragma once

#include <vector>

#include "core/engine.hpp"
#include "core/repro/real.hpp"
#include "physics/gravity/gravity_faces.hpp"

namespace bettong::physics {

// Of the parts so far. These sizes set the precision of the next, so that light sinks cost little.
struct PartsSolved {
  PoissonResult result;
  double mean_density = 0;
  double largest_source = 0;
  std::vector<double> wall_sums = std::vector<double>(WallDensities().slots());

  void add_walls(const std::vector<double>& sums) {
    for (std::size_t n = 0; n < sums.size(); ++n) wall_sums[n] += sums[n];
  }

  void add_result(const PoissonResult& part, const Geometry& geometry) {
    result = {result.cycles + part.cycles, maximum(result.residual, part.residual), part.converged,
              mean_density > 0 ? densest_wall(wall_sums, geometry) / mean_density : 0};
  }
};

}  // namespace bettong::physics
