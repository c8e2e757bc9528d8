// The bottom of the V-cycle: a small grid that covers the domain, held whole, with zero on any open face.
// It continues the cycle with the formulas of physics/gravity/poisson.hpp, so an engine may hand over at any level.
#pragma once

#include <vector>

#include "core/box.hpp"
#include "physics/gravity/poisson.hpp"
#include "physics/mesh/level_transfer.hpp"

namespace bettong::physics {

class CoarseGrid {
 public:
  CoarseGrid(const Int3& cells, const WallWeights& walls)
      : box_{{}, cells}, padded_(box_.grown(1)), walls_(walls), potential_(padded_.count()), source_(padded_.count()) {}
  CoarseGrid(const Int3& cells, bool is_periodic)
      : CoarseGrid(cells, WallWeights{all_axes(is_periodic ? 0 : 1), all_axes(is_periodic ? 0 : 1)}) {}

  const Box& box() const { return box_; }
  double& source(const Int3& cell) { return source_[padded_.offset(cell)]; }

  // One ghost cell deep.
  double potential(const Int3& cell) const { return potential_[padded_.offset(cell)]; }
  const std::vector<double>& padded_potential() const { return potential_; }

  // Approximates the potential of the source, from zero.
  void solve() {
    const Int3 n = box_.end;
    if (((n.x | n.y | n.z) & 1) != 0 || n.x == 2 || n.y == 2 || n.z == 2) return conjugate_gradients();
    smooth();
    CoarseGrid coarser(n / 2, walls_);
    for_each_cell(coarser.box_, [&](const Int3& cell) {
      coarser.source(cell) = 4 * restricted([&](int octant) {
                               const Int3 child = 2 * cell + octant_offset(octant);
                               return source(child) - apply(potential_, child);
                             });
    });
    coarser.solve();
    for_each_cell(box_, [&](const Int3& cell) {
      const auto correction = [&](const Int3& step) { return coarser.potential(coarsen(cell) + step); };
      potential_[padded_.offset(cell)] += interpolated_correction(correction, octant_of(cell));
    });
    fill_ghosts(potential_);
    smooth();
  }

 private:
  using Values = std::vector<double>;

  double neighbours(const Values& values, const Int3& cell) const {
    return neighbour_sum([&](const Int3& step) { return values[padded_.offset(cell + step)]; });
  }

  double apply(const Values& values, const Int3& cell) const {
    return laplacian(values[padded_.offset(cell)], neighbours(values, cell));
  }

  void fill_ghosts(Values& values) const {
    for (int axis = 0; axis < 3; ++axis) {
      Box face = box_;
      face.end[axis] = 1;
      for_each_cell(face, [&](const Int3& first) {
        const auto at = [&](int i) -> double& { return values[padded_.offset(first + along(axis, i))]; };
        const int last = box_.end[axis] - 1;
        const auto ghost = [&](int weight, double own, double opposite) {
          if (weight == 0) return opposite;
          return ghost_at_wall(weight < 0 ? Walls::mirrored : Walls::fixed, 0, [&](int) { return own; });
        };
        at(-1) = ghost(walls_.lower[axis], at(0), at(last));
        at(last + 1) = ghost(walls_.upper[axis], at(last), at(0));
      });
    }
  }

  void smooth() {
    for (int half_sweep = 0; half_sweep < 2 * smoothing_sweeps; ++half_sweep) {
      for_each_cell(box_, [&](const Int3& cell) {
        if (colour_of(cell) != half_sweep % 2) return;
        double& value = potential_[padded_.offset(cell)];
        value = relaxed(value, neighbours(potential_, cell), source(cell),
                        relaxation_factor(walls_of(cell, box_.end, walls_)));
      });
      fill_ghosts(potential_);
    }
  }

  void conjugate_gradients() {
    const auto each = [&](auto visit) {
      for_each_cell(box_, [&](const Int3& cell) { visit(cell, padded_.offset(cell)); });
    };
    Values residual = source_, applied(source_.size());
    const auto centred_norm = [&] {
      double mean = 0, norm = 0;
      if (walls_.open_axes() == 0)
        each([&](const Int3&, std::int64_t n) { mean += residual[n] / static_cast<double>(box_.count()); });
      each([&](const Int3&, std::int64_t n) { norm += square(residual[n] -= mean); });
      return norm;
    };
    double norm = centred_norm();
    Values direction = residual;
    const double target = 1e-12 * norm;
    for (std::int64_t iteration = 0; iteration < box_.count() && norm > target; ++iteration) {
      fill_ghosts(direction);
      double curvature = 0;
      each(
          [&](const Int3& cell, std::int64_t n) { curvature += direction[n] * (applied[n] = apply(direction, cell)); });
      if (!(curvature < 0)) break;
      each([&](const Int3&, std::int64_t n) {
        potential_[n] += norm / curvature * direction[n];
        residual[n] -= norm / curvature * applied[n];
      });
      const double last_norm = norm;
      norm = centred_norm();
      each([&](const Int3&, std::int64_t n) { direction[n] = residual[n] + norm / last_norm * direction[n]; });
    }
    fill_ghosts(potential_);
  }

  Box box_, padded_;
  WallWeights walls_;
  Values potential_, source_;
};

}  // namespace bettong::physics
