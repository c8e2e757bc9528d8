// The Poisson solve and the kicks. See core/engine.hpp.
#include "physics/gravity/gravity.hpp"

#include "gpu/gravity/open_faces.hpp"
#include "gpu/gravity/vector_kernels.hpp"
#include "gpu/mesh/mesh_loops.hpp"
#include "gpu/operators.hpp"
#include "physics/gravity/isolated_faces.hpp"
#include "physics/gravity/multipole.hpp"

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
  return sums_of(mesh, values, physics::Moments{0})[0] / mesh.tree().geometry().total_volume();
}

// Leaves the density that gravitates in the scratch field.
void gather_density(State& state) {
  const BlockField density = state.grid->cleared_scratch(), gas = state.grid->gas();
  const GravitySettings settings = state.settings.gravity;
  deposit_mass(state);
  for_leaves(
      "gravitating density", state.mesh(), KOKKOS_LAMBDA(const Lane& lane) {
        lane.for_each([&](const Int3& cell) {
          double& value = density(lane.item, cell)[0];
          value = physics::gravitating_density(gas(lane.item, cell)[field::density], value, settings);
        });
      });
}

}  // namespace

PoissonResult solve_poisson(State& state) {
  const GravitySettings& settings = state.settings.gravity;
  const Mesh& mesh = state.mesh();
  const Geometry& geometry = mesh.tree().geometry();
  Grid& grid = *state.grid;
  Multigrid& solver = grid.self_gravity->solver;
  gather_density(state);

  const int open_axes = physics::wall_weights(geometry).open_axes();
  const double mean_density = mean_of(mesh, grid.scratch()), background = open_axes == 0 ? mean_density : 0;
  if (open_axes > 1) {
    const physics::MassTree tree = mass_tree(mesh, grid.scratch(), mean_density);
    solver.load_walls(
        [&](const physics::WallPatch& patch, double* values) { physics::isolated_wall_values(tree, patch, values); });
  }
  const double largest_source = solver.load_source(grid.scratch(), background);
  if (largest_source == 0) grid.self_gravity->array.assign_zeros(grid.self_gravity->array.size());
  solver.load_potential(grid.potential(), physics::Walls::fixed);

  std::optional<physics::TallFaces> tall;
  const int tall_level = open_axes == 1 ? coarsest_level(mesh) : 0;
  const auto load_tall_walls = [&] {
    solver.load_walls([&](const physics::WallPatch& patch, double* values) { tall->wall_values(patch, values); });
    solver.synchronise();
  };
  if (open_axes == 1) {
    tall.emplace(geometry, tall_level, sums_of(mesh, grid.scratch(), physics::Moments{1}));
    tall->start(solver.wall_cells(tall_level));
  }

  PoissonResult result;
  while (!result.converged && result.cycles < settings.max_cycles) {
    if (tall) load_tall_walls();
    const auto [residual, size] = solver.cycle();
    const physics::SolveNorms norms{tall ? maximum(residual, tall->improve(solver.wall_cells(tall_level))) : residual,
                                    largest_source,
                                    maximum(physics::four_pi_G * square(geometry.dx) * background, size)};
    result = {result.cycles + 1, norms.relative_residual(), norms.is_converged(settings.tolerance)};
  }
  if (mean_density > 0 && geometry.has_face(Boundary::reflecting))
    result.wall_density =
        physics::densest_wall(sums_of(mesh, grid.scratch(), physics::WallDensities{}), geometry) / mean_density;
  solver.store_potential(grid.potential(), 0);
  if (open_axes == 0 && result.converged) solver.store_potential(grid.potential(), mean_of(mesh, grid.potential()));
  find_accelerations(state);
  return result;
}

void find_accelerations(State& state) {
  const GravitySettings settings = state.settings.gravity;
  if (!settings.acts()) return;
  Grid& grid = *state.grid;
  const LeafView view = state.mesh().leaf_view();
  const BlockField acceleration = grid.acceleration();
  if (settings.external.shape == ExternalShape::none) {
    grid.acceleration_array.assign_zeros(grid.acceleration_array.size());
  } else {
    for_leaves(
        "external acceleration", state.mesh(), KOKKOS_LAMBDA(const Lane& lane) {
          const BlockInfo block = view.blocks[lane.item];
          lane.for_each([&](const Int3& cell) {
            const Real3 position = view.geometry.centre(block.level, block.first_cell + cell);
            acceleration(lane.item, cell).set_vector(0, physics::external_acceleration(settings.external, position));
          });
        });
  }
  if (!settings.has_sources()) return;
  grid.self_gravity->solver.load_potential(grid.potential(), physics::Walls::extrapolated);
  grid.self_gravity->solver.add_acceleration(acceleration);
}

void kick(State& state, double dt) {
  kick_particles(state, dt);
  if (state.settings.gas.is_frozen) return;
  const Mesh& mesh = state.mesh();
  const LeafView view = mesh.leaf_view();
  const BlockField gas = state.grid->gas(), acceleration = state.grid->acceleration();
  const GasSettings settings = state.settings.gas;
  const TallyView books = state.books.view();
  if (mesh.is_vectorised()) {
    for_each_on_host("kick gas", mesh.leaves(), [&](int slot, int worker) {
      std::int64_t* entry = books.replica(worker) + slot_of(Entry::gravity, 0) * repro::total_bins;
      simd::kick_block(gas, acceleration, slot, settings, view.volume(slot), dt, entry);
    });
  } else {
    for_leaves(
        "kick gas", mesh, KOKKOS_LAMBDA(const Lane& lane) {
          Tally tally(books, lane.worker);
          lane.for_each([&](const Int3& cell) {
            physics::kick_cell(gas(lane.item, cell), acceleration(lane.item, cell).vector(0), view.volume(lane.item),
                               dt, settings, tally);
          });
        });
  }
}

}  // namespace bettong::gpu
