#include "reference_cpu/gravity.hpp"

#include <optional>

#include "physics/gravity/coarse_poisson.hpp"
#include "physics/gravity/gravity.hpp"
#include "physics/gravity/multipole.hpp"
#include "reference_cpu/five_steps.hpp"

namespace bettong::reference {
namespace {

using physics::Walls;

// Sums of value x^a y^b z^c times the volume, over the leaves.
std::vector<double> moments_of(const Levels& levels, const Field& values, int order) {
  Tally sums(physics::term_count(order));
  levels.for_each_leaf([&](int level, const Int3& first) {
    if (first != physics::tile_size * (first / physics::tile_size)) return;
    physics::add_tile_moments([&](const Int3& i) { return values[level](first + i)[0]; }, levels.geometry(), level,
                              first, levels.geometry().volume(level), order, sums);
  });
  std::vector<double> moments;
  for (const std::vector<double>& terms : sums.take()) moments.push_back(terms.empty() ? 0 : terms[0]);
  return moments;
}

double mean_of(const Levels& levels, const Field& values) {
  return moments_of(levels, values, 0)[0] / levels.geometry().total_volume();
}

// The potential on all levels, with what lies beyond the edge of each.
class Composite {
 public:
  Composite(const Levels& levels, Field& potential, Walls walls, std::optional<physics::Multipoles> far = {})
      : levels_(levels), geometry_(levels.geometry()), potential_(potential), walls_(walls), far_(far) {
    levels.restrict_all(potential);
  }

  // The potential of a cell's neighbour, or its ghost. `values` is that of the cell's level.
  double beside(const Array& values, int level, const Int3& cell, const Int3& step) const {
    if (levels_.status(level, cell + step) != Status::absent) return values(geometry_.wrapped(level, cell + step))[0];
    const Int3 ghost = geometry_.wrapped(level, cell + step);
    const int axis = step.x != 0 ? 0 : (step.y != 0 ? 1 : 2);
    const auto inward = [&](int n) { return values(cell - n * step)[0]; };
    if (!geometry_.box(level).contains(ghost))
      return physics::ghost_at_wall(walls_, far_ ? far_->on_face(geometry_, level, cell, axis, step[axis]) : 0, inward);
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
      physics::CoarseGrid grid(geometry_.cells / 2, geometry_.is_periodic(0));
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
        const int walls = geometry_.is_periodic(0) ? 0 : physics::walls_of(cell, geometry_.box(level).end);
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
  Field& potential_;
  Walls walls_;
  std::optional<physics::Multipoles> far_;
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

  const bool is_periodic = geometry.is_periodic(0);
  const double mean_density = is_periodic ? mean_of(levels, density) : 0;
  std::optional<physics::Multipoles> far;
  if (!is_periodic)
    far.emplace(moments_of(levels, density, settings.multipole_order), settings.multipole_order, geometry);
  Field source = levels.new_field(1);
  double largest_source = 0;
  levels.for_each_leaf([&](int level, const Int3& cell) {
    source[level](cell)[0] =
        physics::four_pi_G * square(geometry.spacing(level)) * (density[level](cell)[0] - mean_density);
    largest_source = maximum(largest_source, magnitude(source[level](cell)[0]));
  });
  if (largest_source == 0) state.potential = levels.new_field(1);

  PoissonResult result;
  Composite composite(levels, state.potential, Walls::fixed, far);
  while (!result.converged && result.cycles < settings.max_cycles) {
    composite.cycle(levels.count() - 1, source);
    levels.restrict_all(state.potential);
    physics::SolveNorms norms{0, largest_source, physics::four_pi_G * square(geometry.dx) * mean_density};
    levels.for_each_leaf([&](int level, const Int3& cell) {
      norms.residual =
          maximum(norms.residual, physics::residual_size(source[level](cell)[0] - composite.laplacian(level, cell)));
      norms.magnitude = maximum(norms.magnitude, magnitude(state.potential[level](cell)[0]));
    });
    result = {result.cycles + 1, norms.relative_residual(), norms.is_converged(settings.tolerance)};
  }
  if (is_periodic && result.converged) {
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
  interact(state, physics::ParticleKick(dt));
}

}  // namespace bettong::reference
