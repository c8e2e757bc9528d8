// The accelerations and the kicks. See core/engine.hpp.
#include "physics/gravity/gravity.hpp"

#include "gpu/gravity/poisson.hpp"
#include "gpu/gravity/vector_kernels.hpp"
#include "gpu/mesh/mesh_loops.hpp"
#include "gpu/operators.hpp"

namespace bettong::gpu {

PoissonResult solve_poisson(State& state) {
  const PoissonResult result = solve_potential(state);
  find_accelerations(state);
  return result;
}

// Leaves the whole potential in the solver, where GasWork reads it.
void find_accelerations(State& state) {
  const GravitySettings settings = state.settings.gravity;
  if (!settings.acts()) return;
  Grid& grid = *state.grid;
  const LeafView view = state.mesh().leaf_view();
  const BlockField acceleration = grid.new_acceleration();
  const BlockField external = settings.external.shape != ExternalShape::none ? acceleration : BlockField{};
  if (external.data != nullptr)
    for_leaves(
        "external acceleration", state.mesh(), KOKKOS_LAMBDA(const Lane& lane) {
          const BlockInfo block = view.blocks[lane.item];
          lane.for_each([&](const Int3& cell) {
            const Real3 position = view.geometry.centre(block.level, block.first_cell + cell);
            acceleration(lane.item, cell).set_vector(0, physics::external_acceleration(settings.external, position));
          });
        });
  const auto add = [&](const BlockField& potential, const BlockField& sum) {
    grid.self_gravity->solver.load_potential(potential, physics::Walls::extrapolated);
    grid.self_gravity->solver.add_acceleration(external, sum);
  };
  if (grid.holds_sink_potential()) {
    grid.sink_acceleration_array.resize(grid.acceleration_array.size());
    grid.clear_density();
    combine_leaves(grid.mesh, grid.density(), grid.potential(), -1, grid.sink_potential());
    add(grid.density(), grid.acceleration_of_sinks());
  }
  if (settings.has_sources()) add(grid.potential(), acceleration);
}

void kick(State& state, double dt) {
  kick_particles(state, dt);
  if (state.settings.gas.is_frozen) return;
  const Mesh& mesh = state.mesh();
  const LeafView view = mesh.leaf_view();
  const BlockField gas = state.grid->gas(), acceleration = state.grid->acceleration();
  const BlockField excess = state.grid->work ? state.grid->work->excess() : BlockField{};
  const GasSettings settings = state.settings.gas;
  const TallyView books = state.books.view();
  if (mesh.is_vectorised()) {
    for_each_on_host("kick gas", mesh.leaves(), [&](int slot, int worker) {
      std::int64_t* entry = books.replica(worker) + slot_of(Entry::gravity, 0) * repro::total_bins;
      simd::kick_block(gas, acceleration, excess, slot, settings, view.volume(slot), dt, entry);
    });
  } else {
    for_leaf_columns(
        "kick gas", mesh, KOKKOS_LAMBDA(const Lane& lane) {
          HeldTally<> tally(books, lane.worker);
          lane.for_each([&](const Int3& cell) {
            const double work = physics::kick_cell(gas(lane.item, cell), acceleration(lane.item, cell).vector(0),
                                                   view.volume(lane.item), dt, settings, tally);
            if (excess.data != nullptr) excess(lane.item, cell)[0] -= work;
          });
        });
  }
}

}  // namespace bettong::gpu
