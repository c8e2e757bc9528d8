// Turbulent driving.
#include "gpu/engine.hpp"
#include "gpu/mesh/mesh_loops.hpp"
#include "gpu/state.hpp"
#include "physics/driving/kick.hpp"
#include "physics/driving/pattern.hpp"

namespace bettong::gpu {

namespace {

struct RowOf {
  BlockField values;
  int slot;
  Int3 row;

  BETTONG_INLINE CellValues operator()(int i) const {
    return values(slot, {physics::driving_row * row.x + i, row.y, row.z});
  }
};

template <class Body>
void for_rows(const char* label, const Mesh& mesh, const Body& body) {
  const int size = mesh.block_size();
  for_lanes(label, shape_for(mesh.loops()), mesh.leaves(), Int3{size / physics::driving_row, size, size}, body);
}

struct Pattern {
  std::optional<std::int64_t> update;
  DeviceArray<double> force;
};

BlockField pattern_of(State& state, std::int64_t update) {
  Grid& grid = *state.grid;
  Pattern& kept = grid.kept.get<Pattern>();
  kept.force.resize(3 * grid.leaf_cells());
  const BlockField pattern{kept.force.data(), grid.mesh.block_size(), 3};
  if (std::exchange(kept.update, update) == update) return pattern;
  const Box numbers = physics::driving_wave_numbers(state.settings);
  const DeviceArray<physics::DrivingMode> array(physics::driving_modes(state.settings, update));
  const physics::DrivingMode* modes = array.data();
  const LeafView view = grid.mesh.leaf_view();
  for_leaves(
      "driving pattern", grid.mesh, KOKKOS_LAMBDA(const Lane& lane) {
        const BlockInfo block = view.blocks[lane.item];
        lane.for_each([&](const Int3& cell) {
          pattern(lane.item, cell)
              .set_vector(
                  0, physics::driving_pattern(modes, numbers, view.geometry, block.level, block.first_cell + cell));
        });
      });
  fence();  // the modes go out of scope
  return pattern;
}

Tallies survey_rows(State& state, std::int64_t update) {
  const LeafView view = state.mesh().leaf_view();
  const BlockField gas = state.grid->gas(), pattern = pattern_of(state, update);
  TallyArray totals(physics::driving_slot::count, state.mesh().loops());
  const TallyView sums = totals.view();
  for_rows(
      "survey driving", state.mesh(), KOKKOS_LAMBDA(const Lane& lane) {
        Tally tally(sums, lane.worker);
        lane.for_each([&](const Int3& row) {
          physics::survey_driven_row(RowOf{gas, lane.item, row}, RowOf{pattern, lane.item, row}, view.volume(lane.item),
                                     tally);
        });
      });
  return totals.take();
}

void kick_rows(State& state, std::int64_t update, const Real3& mean, double gain) {
  const LeafView view = state.mesh().leaf_view();
  const BlockField gas = state.grid->gas(), pattern = pattern_of(state, update);
  const GasSettings settings = state.settings.gas;
  const TallyView books = state.books.view();
  for_rows(
      "drive", state.mesh(), KOKKOS_LAMBDA(const Lane& lane) {
        Tally tally(books, lane.worker);
        lane.for_each([&](const Int3& row) {
          physics::drive_row(RowOf{gas, lane.item, row}, RowOf{pattern, lane.item, row}, mean, gain,
                             view.volume(lane.item), settings, tally);
        });
      });
}

}  // namespace

template <>
void run_kernel(State& state, const physics::DrivingSurvey& kernel) {
  *kernel.sums = survey_rows(state, kernel.update);
}

template <>
void run_kernel(State& state, const physics::DrivingKick& kernel) {
  kick_rows(state, kernel.update, kernel.mean, kernel.gain);
}

template <>
void run_kernel(State& state, const DeprecatedCall& kernel) {
  physics::as_operator(kernel, [&](const auto& op) { run_kernel(state, op); });
}

}  // namespace bettong::gpu
