// The Poisson solve and the kicks. See core/engine.hpp.
#include "physics/gravity/gravity.hpp"

#include "gpu/gravity/vector_kernels.hpp"
#include "gpu/mesh/mesh_loops.hpp"
#include "gpu/operators.hpp"

namespace bettong::gpu {
namespace {

// Sums of value x^a y^b z^c times the volume, over the leaves of all ranks.
std::vector<double> moments_of(const Mesh& mesh, const BlockField& values, int order) {
  const LeafView view = mesh.leaf_view();
  TallyArray totals(physics::term_count(order), mesh.loops());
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
          physics::add_tile_moments(
              [&](const Int3& i) { return first[i.x + i.y * cells.stride.y + i.z * cells.stride.z]; }, view.geometry,
              block.level, block.first_cell + corner, view.volume(lane.item), order, tally);
        });
      });
  std::vector<double> moments;
  for (const repro::ExactTotal& total : sum_over_ranks(totals.take(), mesh.ranks())) moments.push_back(total.rounded());
  return moments;
}

double mean_of(const Mesh& mesh, const BlockField& values) {
  return moments_of(mesh, values, 0)[0] / mesh.tree().geometry().total_volume();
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

  const bool is_periodic = geometry.is_periodic(0);
  const double mean_density = is_periodic ? mean_of(mesh, grid.scratch()) : 0;
  if (!is_periodic)
    solver.load_walls({moments_of(mesh, grid.scratch(), settings.multipole_order), settings.multipole_order, geometry});
  const double largest_source = solver.load_source(grid.scratch(), mean_density);
  if (largest_source == 0) grid.self_gravity->array.assign_zeros(grid.self_gravity->array.size());
  solver.load_potential(grid.potential(), physics::Walls::fixed);

  PoissonResult result;
  while (!result.converged && result.cycles < settings.max_cycles) {
    const auto [residual, size] = solver.cycle();
    const physics::SolveNorms norms{residual, largest_source,
                                    maximum(physics::four_pi_G * square(geometry.dx) * mean_density, size)};
    result = {result.cycles + 1, norms.relative_residual(), norms.is_converged(settings.tolerance)};
  }
  solver.store_potential(grid.potential(), 0);
  if (is_periodic && result.converged) solver.store_potential(grid.potential(), mean_of(mesh, grid.potential()));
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
