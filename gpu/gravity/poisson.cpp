#include "gpu/gravity/poisson.hpp"

#include "gpu/gravity/multigrid_kernels.hpp"
#include "gpu/gravity/open_faces.hpp"
#include "gpu/mesh/mesh_loops.hpp"
#include "gpu/operators.hpp"
#include "physics/gravity/gravity.hpp"
#include "physics/gravity/isolated_faces.hpp"
#include "physics/gravity/multipole.hpp"
#include "physics/gravity/solves.hpp"

namespace bettong::gpu {

namespace {

// Over the tiles of all ranks.
template <class Sum>
std::vector<double> sums_of(const Mesh& mesh, const BlockField& values, const Sum& sum) {
  const LeafView view = mesh.leaf_view();
  TallyArray totals(sum.slots(), mesh.loops());
  const TallyView sums = totals.view();
  for_lanes(
      "moments", shape_for(mesh.loops()), mesh.leaves(), all_axes(view.size / physics::tile_size),
      KOKKOS_LAMBDA(const Lane& lane) {
        const BlockInfo block = view.blocks[lane.item];
        Tally tally(sums, lane.worker);
        lane.for_each([&](const Int3& tile) {
          const Int3 corner = int{physics::tile_size} * tile;  // a copy: a device cannot refer to the constant
          const Region cells = block_region(lane.item, view.size, 1).from(corner);
          const double* first = values.data + cells.origin;
          sum([&](const Int3& i) { return first[i.x + i.y * cells.stride.y + i.z * cells.stride.z]; }, view.geometry,
              block.level, block.first_cell + corner, tally);
        });
      });
  std::vector<double> rounded;
  for (const repro::ExactTotal& total : sum_over_ranks(totals.take(), mesh.ranks())) rounded.push_back(total.rounded());
  return rounded;
}

double mean_of(const Mesh& mesh, const BlockField& values) {
  return integral_of(mesh, values) / mesh.tree().geometry().total_volume();
}

void deposit_part(State& state, physics::Clouds chosen) {
  const bool is_watched = state.inspection != nullptr && state.inspection->before_mass_deposit;
  if (is_watched) state.inspection->before_mass_deposit(chosen == physics::Clouds::sinks);
  deposit_mass(state, chosen);
  if (is_watched) state.inspection->after_mass_deposit();
}

// To the density of the particles in Grid::density.
void add_gas_density(const State& state) {
  const BlockField density = state.grid->density(), gas = state.grid->gas();
  const GravitySettings settings = state.settings.gravity;
  for_leaves(
      "gravitating density", state.mesh(), KOKKOS_LAMBDA(const Lane& lane) {
        lane.for_each([&](const Int3& cell) {
          double& value = density(lane.item, cell)[0];
          value = physics::gravitating_density(gas(lane.item, cell)[field::density], value, settings);
        });
      });
}

// For the density in Grid::density.
void solve_part(const State& state, DeviceArray<double>& array, physics::PartsSolved& parts) {
  const GravitySettings& settings = state.settings.gravity;
  const Mesh& mesh = state.mesh();
  const Geometry& geometry = mesh.tree().geometry();
  Multigrid& solver = state.grid->self_gravity->solver;
  const BlockField density = state.grid->density(), potential = state.grid->self_gravity->halos.view(array);

  const int open_axes = physics::wall_weights(geometry).open_axes();
  const double mean_density = mean_of(mesh, density), background = open_axes == 0 ? mean_density : 0;
  parts.mean_density += mean_density;
  if (geometry.has_face(Boundary::reflecting)) parts.add_walls(sums_of(mesh, density, physics::WallDensities{}));
  const double largest_source = solver.load_source(density, background);
  if (largest_source == 0) {
    array.assign_zeros(array.size());
    return parts.add_result({0, 0, true}, geometry);
  }
  parts.largest_source = maximum(parts.largest_source, largest_source);
  const bool is_watched = state.inspection != nullptr && state.inspection->after_solve;
  std::optional<physics::MassTree> tree;
  physics::WallValues walls;
  if (open_axes > 1) {
    tree = mass_tree(mesh, density, parts.mean_density);
    walls = [&](const physics::WallPatch& patch, double* values) {
      physics::isolated_wall_values(*tree, patch, values);
    };
    solver.load_walls(walls);
  }
  solver.load_potential(potential, physics::Walls::fixed);
  std::optional<physics::TallFaces> tall;
  const int tall_level = open_axes == 1 ? coarsest_level(mesh) : 0;
  const auto load_tall_walls = [&] {
    solver.load_walls([&](const physics::WallPatch& patch, double* values) { tall->wall_values(patch, values); });
    solver.synchronise();
    if (is_watched)
      walls = [loaded = *tall](const physics::WallPatch& patch, double* values) { loaded.wall_values(patch, values); };
  };
  if (open_axes == 1) {
    tall.emplace(geometry, tall_level, sums_of(mesh, density, physics::Moments{1}));
    tall->start(solver.wall_cells(tall_level));
  }

  PoissonResult result;
  SolvedPart shown{&array != &state.grid->self_gravity->array, background};
  while (!result.converged && result.cycles < settings.max_cycles) {
    if (tall) load_tall_walls();
    const auto [residual, size] =
        solver.cycle(is_watched && result.cycles == 0 ? state.inspection->in_first_cycle : CycleWatcher());
    const physics::SolveNorms norms{tall ? maximum(residual, tall->improve(solver.wall_cells(tall_level))) : residual,
                                    parts.largest_source,
                                    maximum(physics::four_pi_G * square(geometry.dx) * background, size)};
    result = {result.cycles + 1, norms.relative_residual(), norms.is_converged(settings.tolerance)};
    shown.residual = residual;
    shown.allowed_residual = norms.allowed_residual(settings.tolerance);
  }

  solver.store_potential(potential, 0);
  if (is_watched && result.converged) {
    shown.mass = mean_density * geometry.total_volume();
    shown.mass_behind_faces = tree ? tree->mass() : shown.mass;
    if (walls)
      shown.faces = [&](int level, const Int3& first, int axis, int outward, double* values) {
        walls({level, first, axis, outward}, values);
      };
    state.inspection->after_solve(shown);
  }
  if (open_axes == 0 && result.converged) solver.store_potential(potential, mean_of(mesh, potential));
  parts.add_result(result, geometry);
}

}  // namespace

double integral_of(const Mesh& mesh, const BlockField& values) { return sums_of(mesh, values, physics::Moments{0})[0]; }

void combine_leaves(const Mesh& mesh, const BlockField& result, const BlockField& a, double sign, const BlockField& b) {
  multigrid::combine(shape_for(mesh.loops()), result.data, a.data, sign, b.data,
                     block_region(mesh.leaves(), mesh.block_size(), 1).origin);
}

PoissonResult solve_potential(State& state) {
  Grid& grid = *state.grid;
  physics::PartsSolved parts;
  if (grid.holds_sink_potential())
    combine_leaves(grid.mesh, grid.potential(), grid.potential(), -1, grid.sink_potential());
  deposit_part(state, physics::Clouds::others);
  add_gas_density(state);
  solve_part(state, grid.self_gravity->array, parts);
  if (!parts.result.converged || all_sinks(state).empty()) {
    grid.self_gravity->of_sinks.reset();
    return parts.result;
  }
  const BlockField of_sinks = grid.held_sink_potential();
  deposit_part(state, physics::Clouds::sinks);
  solve_part(state, *grid.self_gravity->of_sinks, parts);
  combine_leaves(grid.mesh, grid.potential(), grid.potential(), 1, of_sinks);
  return parts.result;
}

}  // namespace bettong::gpu
