#include "reference_cpu/gravity.hpp"

#include <optional>

#include "physics/gravity/coarse_poisson.hpp"
#include "physics/gravity/gravity.hpp"
#include "physics/gravity/isolated_faces.hpp"
#include "physics/gravity/multipole.hpp"
#include "reference_cpu/five_steps.hpp"
#include "reference_cpu/open_faces.hpp"

namespace bettong::reference {
namespace {

using physics::Walls;

template <class Sum>
std::vector<double> sums_of(const Levels& levels, const Field& values, const Sum& sum) {
  Tally tally(sum.slots());
  for_each_tile(levels, [&](int level, const Int3& first) {
    sum([&](const Int3& i) { return values[level](first + i)[0]; }, levels.geometry(), level, first, tally);
  });
  std::vector<double> sums;
  for (const std::vector<double>& terms : tally.take()) sums.push_back(terms.empty() ? 0 : terms[0]);
  return sums;
}

double mean_of(const Levels& levels, const Field& values) {
  return sums_of(levels, values, physics::Moments{0})[0] / levels.geometry().total_volume();
}

// The potential on all levels, with what lies beyond the edge of each.
class Composite {
 public:
  Composite(const Levels& levels, Field& potential, Walls walls)
      : levels_(levels),
        geometry_(levels.geometry()),
        weights_(physics::wall_weights(geometry_)),
        potential_(potential),
        walls_(walls) {
    levels.restrict_all(potential);
  }

  void load_walls(const physics::WallValues& values) { on_walls_ = wall_field(levels_, values); }

  // The potential of a cell's neighbour, or its ghost. `values` is that of the cell's level.
  double beside(const Array& values, int level, const Int3& cell, const Int3& step) const {
    if (levels_.status(level, cell + step) != Status::absent) return values(geometry_.wrapped(level, cell + step))[0];
    const Int3 ghost = geometry_.wrapped(level, cell + step);
    const int axis = step.x != 0 ? 0 : (step.y != 0 ? 1 : 2);
    const auto inward = [&](int n) { return values(cell - n * step)[0]; };
    if (!geometry_.box(level).contains(ghost)) {
      const double on_face = on_walls_.empty() ? 0 : on_walls_[level](cell)[2 * axis + (step[axis] > 0 ? 1 : 0)];
      return physics::ghost_at_wall(weights_.mirrors(axis, step[axis]) ? Walls::mirrored : walls_, on_face, inward);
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
  Walls walls_;
  Field on_walls_;
};

}  // namespace

PoissonResult solve_poisson(State& state) {
  const GravitySettings& settings = state.settings.gravity;
  const Levels& levels = state.levels;
  const Geometry& geometry = state.geometry();
  state.scratch = levels.new_field(1);
  interact(state, physics::MassDeposit{});
  Field density = levels.new_field(1);
  levels.for_each_leaf([&](int level, const Int3& cell) {
    density[level](cell)[0] =
        physics::gravitating_density(state.gas[level](cell)[field::density], state.scratch[level](cell)[0], settings);
  });

  const int open_axes = physics::wall_weights(geometry).open_axes();
  const double mean_density = mean_of(levels, density), background = open_axes == 0 ? mean_density : 0;
  Field source = levels.new_field(1);
  double largest_source = 0;
  levels.for_each_leaf([&](int level, const Int3& cell) {
    source[level](cell)[0] =
        physics::four_pi_G * square(geometry.spacing(level)) * (density[level](cell)[0] - background);
    largest_source = maximum(largest_source, magnitude(source[level](cell)[0]));
  });
  if (largest_source == 0) state.potential = levels.new_field(1);

  PoissonResult result;
  Composite composite(levels, state.potential, Walls::fixed);
  std::optional<physics::TallFaces> tall;
  const auto of_tall_box = [&](const physics::WallPatch& patch, double* values) { tall->wall_values(patch, values); };
  if (open_axes == 1) {
    tall.emplace(geometry, coarsest_level(levels), sums_of(levels, density, physics::Moments{1}));
    tall->start(wall_cells(levels, state.potential));
    composite.load_walls(of_tall_box);
  } else if (open_axes > 1) {
    const physics::MassTree tree = mass_tree(levels, density, mean_density);
    composite.load_walls(
        [&](const physics::WallPatch& patch, double* values) { physics::isolated_wall_values(tree, patch, values); });
  }
  while (!result.converged && result.cycles < settings.max_cycles) {
    composite.cycle(levels.count() - 1, source);
    levels.restrict_all(state.potential);
    physics::SolveNorms norms{0, largest_source, physics::four_pi_G * square(geometry.dx) * background};
    levels.for_each_leaf([&](int level, const Int3& cell) {
      norms.residual =
          maximum(norms.residual, physics::residual_size(source[level](cell)[0] - composite.laplacian(level, cell)));
      norms.magnitude = maximum(norms.magnitude, magnitude(state.potential[level](cell)[0]));
    });
    if (tall) {
      norms.residual = maximum(norms.residual, tall->improve(wall_cells(levels, state.potential)));
      composite.load_walls(of_tall_box);
    }
    result = {result.cycles + 1, norms.relative_residual(), norms.is_converged(settings.tolerance)};
  }
  if (mean_density > 0)
    result.wall_density =
        physics::densest_wall(sums_of(levels, density, physics::WallDensities{}), geometry) / mean_density;
  if (open_axes == 0 && result.converged) {
    const double mean = mean_of(levels, state.potential);
    levels.for_each_leaf([&](int level, const Int3& cell) { state.potential[level](cell)[0] -= mean; });
  }
  find_accelerations(state);
  return result;
}

void find_accelerations(State& state) {
  const GravitySettings& settings = state.settings.gravity;
  if (!settings.acts()) return;
  const Composite composite(state.levels, state.potential, Walls::extrapolated);
  state.acceleration = state.levels.new_field(3);
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    Real3 g = physics::external_acceleration(settings.external, state.geometry().centre(level, cell));
    const auto potential = [&](const Int3& step) {
      return composite.beside(state.potential[level], level, cell, step);
    };
    if (settings.has_sources()) g += physics::acceleration_of(potential, state.geometry().spacing(level));
    state.acceleration[level](cell).set_vector(0, g);
  });
}

void kick(State& state, double dt) {
  if (!state.settings.gas.is_frozen)
    state.levels.for_each_leaf([&](int level, const Int3& cell) {
      physics::kick_cell(state.gas[level](cell), state.acceleration[level](cell).vector(0),
                         state.geometry().volume(level), dt, state.settings.gas, state.books);
    });
  interact(state, physics::ParticleKick(dt, physics::wall_weights(state.geometry())));
}

}  // namespace bettong::reference
