#include "reference_cpu/poisson.hpp"

#include "physics/gravity/gravity.hpp"
#include "physics/gravity/isolated_faces.hpp"
#include "physics/gravity/level_edge.hpp"
#include "physics/gravity/multipole.hpp"
#include "physics/gravity/solves.hpp"
#include "reference_cpu/composite.hpp"
#include "reference_cpu/five_steps.hpp"

namespace bettong::reference {

namespace {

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
  return integral_of(levels, values) / levels.geometry().total_volume();
}

// Calls visit(level, first child, edge) for each parent of leaves that meets another level.
template <class Visit>
void for_each_at_level_edge(const Levels& levels, Visit visit) {
  const Geometry& geometry = levels.geometry();
  levels.for_each_leaf([&](int level, const Int3& first) {
    if (octant_of(first) != 0) return;
    physics::LevelEdge edge;
    for_each_face(first, [&](int axis, int outward, const Int3& /*neighbour*/, const Int3& /*face*/) {
      const Int3 beyond = geometry.wrapped(level, first + along(axis, outward < 0 ? -1 : 2));
      if (!geometry.box(level).contains(beyond)) return;
      if (levels.status(level, beyond) == Status::absent) edge.meet_coarser(axis, outward);
      if (levels.status(level, beyond) == Status::covered) edge.meet_finer(axis, outward);
    });
    if (edge.side != Int3{}) visit(level, first, edge);
  });
}

Field source_of(const Levels& levels, const Field& density, double background) {
  Field source = levels.new_field(1);
  levels.for_each_leaf([&](int level, const Int3& cell) {
    source[level](cell)[0] =
        physics::four_pi_G * square(levels.geometry().spacing(level)) * (density[level](cell)[0] - background);
  });
  return source;
}

void shift_sources(const Levels& levels, Field& source) {
  for_each_at_level_edge(levels, [&](int level, const Int3& first, const physics::LevelEdge& edge) {
    physics::shift_source_at_edge(
        [&](int octant) -> double& { return source[level](first + octant_offset(octant))[0]; }, edge);
  });
}

// For the density in the scratch field.
void solve_part(const State& state, Field& potential, physics::PartsSolved& parts) {
  const GravitySettings& settings = state.settings.gravity;
  const Levels& levels = state.levels;
  const Geometry& geometry = state.geometry();
  const Field& density = state.scratch;

  const int open_axes = physics::wall_weights(geometry).open_axes();
  const double mean_density = mean_of(levels, density), background = open_axes == 0 ? mean_density : 0;
  parts.mean_density += mean_density;
  parts.add_walls(sums_of(levels, density, physics::WallDensities{}));
  Field source = source_of(levels, density, background);
  double largest_source = 0;
  levels.for_each_leaf([&](int level, const Int3& cell) {
    largest_source = maximum(largest_source, magnitude(source[level](cell)[0]));
  });
  if (largest_source == 0) {
    potential = levels.new_field(1);
    return parts.add_result({0, 0, true}, geometry);
  }
  parts.largest_source = maximum(parts.largest_source, largest_source);
  shift_sources(levels, source);

  PoissonResult result;
  Composite composite(levels, potential, physics::Walls::fixed);
  std::optional<physics::TallFaces> tall;
  const auto of_tall_box = [&](const physics::WallPatch& patch, double* values) { tall->wall_values(patch, values); };
  if (open_axes == 1) {
    tall.emplace(geometry, coarsest_level(levels), sums_of(levels, density, physics::Moments{1}));
    tall->start(wall_cells(levels, potential));
    composite.load_walls(of_tall_box);
  } else if (open_axes > 1) {
    const physics::MassTree tree = mass_tree(levels, density, parts.mean_density);
    composite.load_walls(
        [&](const physics::WallPatch& patch, double* values) { physics::isolated_wall_values(tree, patch, values); });
  }
  while (!result.converged && result.cycles < settings.max_cycles) {
    composite.cycle(levels.count() - 1, source);
    levels.restrict_all(potential);
    physics::SolveNorms norms{0, parts.largest_source, physics::four_pi_G * square(geometry.dx) * background};
    levels.for_each_leaf([&](int level, const Int3& cell) {
      norms.residual =
          maximum(norms.residual, physics::residual_size(source[level](cell)[0] - composite.laplacian(level, cell)));
      norms.magnitude = maximum(norms.magnitude, magnitude(potential[level](cell)[0]));
    });
    if (tall) {
      norms.residual = maximum(norms.residual, tall->improve(wall_cells(levels, potential)));
      composite.load_walls(of_tall_box);
    }
    result = {result.cycles + 1, norms.relative_residual(), norms.is_converged(settings.tolerance)};
  }

  if (open_axes == 0 && result.converged) {
    const double mean = mean_of(levels, potential);
    levels.for_each_leaf([&](int level, const Int3& cell) { potential[level](cell)[0] -= mean; });
  }
  parts.add_result(result, geometry);
}

}  // namespace

double integral_of(const Levels& levels, const Field& values) {
  return sums_of(levels, values, physics::Moments{0})[0];
}

void deposit_mass(State& state, physics::Clouds chosen) {
  state.scratch = state.levels.new_field(1);
  interact(state, physics::MassDeposit(chosen));
}

PoissonResult solve_potential(State& state) {
  const Levels& levels = state.levels;
  physics::PartsSolved parts;
  state.potential = potential_of_others(state);
  deposit_mass(state, physics::Clouds::others);
  levels.for_each_leaf([&](int level, const Int3& cell) {
    double& density = state.scratch[level](cell)[0];
    density = physics::gravitating_density(state.gas[level](cell)[field::density], density, state.settings.gravity);
  });
  solve_part(state, state.potential, parts);
  if (state.sinks().empty() || !parts.result.converged) {
    state.sink_potential.clear();
    return parts.result;
  }
  if (state.sink_potential.empty()) state.sink_potential = levels.new_field(1);
  deposit_mass(state, physics::Clouds::sinks);
  solve_part(state, state.sink_potential, parts);
  levels.for_each_leaf(
      [&](int level, const Int3& cell) { state.potential[level](cell)[0] += state.of_sinks(level, cell); });
  return parts.result;
}

Field residuals_of(const Levels& levels, const Field& density, double background, Field potential, Field on_walls) {
  Field residuals = source_of(levels, density, background);
  shift_sources(levels, residuals);
  Composite composite(levels, potential, physics::Walls::fixed);
  composite.take_walls(std::move(on_walls));
  levels.for_each_leaf(
      [&](int level, const Int3& cell) { residuals[level](cell)[0] -= composite.laplacian(level, cell); });
  return residuals;
}

Field potential_of_others(const State& state) {
  Field potential = state.potential;
  for (int level = 0; level < state.levels.count(); ++level)
    for_each_cell(state.levels.box(level),
                  [&](const Int3& cell) { potential[level](cell)[0] -= state.of_sinks(level, cell); });
  return potential;
}

void add_acceleration(const Levels& levels, Field potential, Field& acceleration) {
  const Composite composite(levels, potential, physics::Walls::extrapolated);
  const auto add = [&](int level, const Int3& cell, const Real3& g) {
    acceleration[level](cell).set_vector(0, acceleration[level](cell).vector(0) + g);
  };
  levels.for_each_leaf([&](int level, const Int3& cell) {
    const auto beside = [&](const Int3& step) { return composite.beside(potential[level], level, cell, step); };
    add(level, cell, physics::acceleration_of(beside, levels.geometry().spacing(level)));
  });
  for_each_at_level_edge(levels, [&](int level, const Int3& first, const physics::LevelEdge& edge) {
    const Real3 g = physics::acceleration_at_edge(
        [&](int octant) { return composite.laplacian(level, first + octant_offset(octant)); }, edge,
        levels.geometry().spacing(level));
    for (int octant = 0; octant < 8; ++octant) add(level, first + octant_offset(octant), g);
  });
}

}  // namespace bettong::reference
