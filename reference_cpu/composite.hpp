// The composite Poisson operator and its V-cycle. physics/gravity/poisson.hpp has the formulas.
#pragma once

#include "physics/gravity/coarse_poisson.hpp"
#include "physics/gravity/poisson.hpp"
#include "reference_cpu/open_faces.hpp"

namespace bettong::reference {

// The potential on all levels, with what lies beyond the edge of each.
class Composite {
 public:
  Composite(const Levels& levels, Field& potential, physics::Walls walls)
      : levels_(levels),
        geometry_(levels.geometry()),
        weights_(physics::wall_weights(geometry_)),
        potential_(potential),
        walls_(walls) {
    levels.restrict_all(potential);
  }

  void load_walls(const physics::WallValues& values) { on_walls_ = wall_field(levels_, values); }
  void take_walls(Field on_walls) { on_walls_ = std::move(on_walls); }

  // The potential of a cell's neighbour, or its ghost. `values` is that of the cell's level.
  double beside(const Array& values, int level, const Int3& cell, const Int3& step) const {
    if (levels_.status(level, cell + step) != Status::absent) return values(geometry_.wrapped(level, cell + step))[0];
    const Int3 ghost = geometry_.wrapped(level, cell + step);
    const int axis = step.x != 0 ? 0 : (step.y != 0 ? 1 : 2);
    const auto inward = [&](int n) { return values(cell - n * step)[0]; };
    if (!geometry_.box(level).contains(ghost)) {
      const double on_face = on_walls_.empty() ? 0 : on_walls_[level](cell)[2 * axis + (step[axis] > 0 ? 1 : 0)];
      return physics::ghost_at_wall(weights_.mirrors(axis, step[axis]) ? physics::Walls::mirrored : walls_, on_face,
                                    inward);
    }
    const auto coarse = [&](const Int3& side) {
      return beside(potential_[level - 1], level - 1, coarsen(ghost), side);
    };
    return physics::ghost_at_coarser_level(physics::aligned_coarse_value(coarse, axis, octant_of(ghost)), inward);
  }

  double neighbours(int level, const Int3& cell) const {
    return physics::neighbour_sum([&](const Int3& step) { return beside(potential_[level], level, cell, step); });
  }

  double laplacian(int level, const Int3& cell) const {
    return physics::laplacian(potential_[level](cell)[0], neighbours(level, cell));
  }

  // One V-cycle of the full approximation scheme, from a level down.
  void cycle(int level, Field& source) {
    smooth(level, source);
    Array residual(levels_.box(level), 1);
    for_each_existing(level,
                      [&](const Int3& cell) { residual(cell)[0] = source[level](cell)[0] - laplacian(level, cell); });
    const auto coarse_residual = [&](const Int3& cell) {
      return 4 * physics::restricted([&](int octant) { return residual(2 * cell + octant_offset(octant))[0]; });
    };

    if (level == 0) {
      physics::CoarseGrid grid(geometry_.cells / 2, weights_);
      for_each_cell(grid.box(), [&](const Int3& cell) { grid.source(cell) = coarse_residual(cell); });
      grid.solve();
      add_correction(level, [&](const Int3& cell, const Int3& step) { return grid.potential(cell + step); });
    } else {
      const int below = level - 1;
      levels_.restrict_to(below, potential_);
      levels_.for_each(Status::covered, below, [&](const Int3& cell) {
        source[below](cell)[0] = coarse_residual(cell) + laplacian(below, cell);
      });
      const Array before = potential_[below];
      cycle(below, source);
      add_correction(level, [&](const Int3& cell, const Int3& step) {
        return beside(potential_[below], below, cell, step) - beside(before, below, cell, step);
      });
    }
    smooth(level, source);
  }

 private:
  template <class Visit>
  void for_each_existing(int level, Visit visit) const {
    levels_.for_each(Status::leaf, level, visit);
    levels_.for_each(Status::covered, level, visit);
  }

  // A ghost reads only the cell being relaxed and cells of the other colour, so the order within a colour is free.
  void smooth(int level, const Field& source) {
    for (int half_sweep = 0; half_sweep < 2 * physics::smoothing_sweeps; ++half_sweep)
      for_each_existing(level, [&](const Int3& cell) {
        if (physics::colour_of(cell) != half_sweep % 2) return;
        const int walls = physics::walls_of(cell, geometry_.box(level).end, weights_);
        double& value = potential_[level](cell)[0];
        value =
            physics::relaxed(value, neighbours(level, cell), source[level](cell)[0], physics::relaxation_factor(walls));
      });
  }

  template <class Correction>
  void add_correction(int level, Correction correction) {
    for_each_existing(level, [&](const Int3& cell) {
      potential_[level](cell)[0] += physics::interpolated_correction(
          [&](const Int3& step) { return correction(coarsen(cell), step); }, octant_of(cell));
    });
  }

  const Levels& levels_;
  const Geometry& geometry_;
  physics::WallWeights weights_;
  Field& potential_;
  physics::Walls walls_;
  Field on_walls_;
};

}  // namespace bettong::reference
