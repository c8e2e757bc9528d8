#include "reference_cpu/gas.hpp"

#include <array>
#include <optional>

#include "physics/gas/marks.hpp"
#include "physics/gas/repair.hpp"
#include "physics/gravity/work.hpp"
#include "physics/magnetic/domain_faces.hpp"
#include "physics/magnetic/face_flux.hpp"
#include "physics/magnetic/heat.hpp"
#include "reference_cpu/magnetic.hpp"

namespace bettong::reference {
namespace {

using physics::Stage;
namespace flux_slot = physics::flux_slot;

struct StageResult {
  Field gas;
  Fluxes fluxes;
};

Field mark_cells(const State& state) {
  const Field gas = state.levels.extended(state.gas);
  Field marks = state.levels.new_field(1);
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    const auto near = [&](const Int3& step) { return gas[level](cell + step); };
    const GasSettings& settings = state.settings.gas;
    marks[level](cell)[0] =
        settings.is_magnetic ? physics::magnetised_mark_of_cell(near, settings) : physics::mark_of_cell(near, settings);
  });
  return state.levels.extended(marks);
}

bool trusts_total(const State& state, const Field& gas, const Field& marks, int level, const Int3& cell) {
  return physics::trusts_total_energy(gas[level](cell), marks[level](cell)[0], state.settings.gas);
}

void synchronise(const State& state, const Field& marks, Field& gas) {
  if (state.settings.gas.is_isothermal()) return;
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    physics::Conserved<double> u = physics::load_conserved(gas[level](cell));
    physics::synchronise_energies(u, state.settings.gas, trusts_total(state, gas, marks, level, cell));
    physics::store_conserved(u, gas[level](cell));
  });
}

// A face takes first-order fluxes if the cell on either side is marked as troubled.
Fluxes compute_fluxes(const State& state, const Field& gas, const Field& marks, const Field& troubled, double dt) {
  const GasSettings& settings = state.settings.gas;
  Fluxes fluxes;
  for (int axis = 0; axis < 3; ++axis) {
    fluxes[axis] =
        state.levels.new_field(physics::flux_count(settings) + (settings.is_magnetic ? physics::electric_slots : 0), 1);
    const auto compute = [&](int level, const Int3& leaf, int side) {
      const Int3 above = leaf + along(axis, side);
      const bool first_order = troubled[level](above - along(axis, 1))[0] > 0 || troubled[level](above)[0] > 0;
      const auto line = [&](int n) { return gas[level](above + along(axis, n - physics::hydro_reach)); };
      const double mark_below = marks[level](above - along(axis, 1))[0], mark_above = marks[level](above)[0];
      const double dt_over_dx = dt / state.geometry().spacing(level);
      const auto store = [&](int slot, double value) { fluxes[axis][level](above)[slot] = value; };
      if (settings.is_magnetic)
        return physics::MagnetisedFace(line, axis, first_order, settings, mark_below, mark_above)
            .solve(gas[level](leaf)[settings.fields() + 2 * axis + side], axis, dt_over_dx, store);
      const physics::Face face(line, axis, first_order, settings, mark_below, mark_above);
      physics::unpack_flux(face.flux(), axis, store);
      for (int n = 0; n < settings.scalars; ++n) store(flux_slot::first_scalar + n, face.flux_of_scalar(n, dt_over_dx));
    };
    state.levels.for_each_leaf([&](int level, const Int3& cell) {
      const Int3 next = cell + along(axis, 1);
      compute(level, cell, 0);
      if (!state.levels.worked(level).contains(next) || state.levels.status(level, next) != Status::leaf)
        compute(level, cell, 1);
    });
  }
  return fluxes;
}

Field apply_fluxes(const State& state, const Field& input, const Fluxes& fluxes, const Stage& stage) {
  const GasSettings& settings = state.settings.gas;
  Field result = state.levels.new_gas(settings);
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    const auto initial = [&](int n) { return state.gas[level](cell)[n]; };
    const auto current = [&](int n) { return input[level](cell)[n]; };
    const auto divergence = [&](int slot) {
      const auto across = [&](int axis) {
        return fluxes[axis][level](cell + along(axis, 1))[slot] - fluxes[axis][level](cell)[slot];
      };
      return across(0) + across(1) + across(2);
    };
    const double dt_over_dx = stage.dt / state.geometry().spacing(level);
    physics::store_conserved(physics::advance_gas(initial, current, divergence, dt_over_dx, stage.is_second, settings),
                             result[level](cell));
    for (int n = field::first_scalar; n < settings.fields(); ++n)
      result[level](cell)[n] = physics::advance_field(initial(n), current(n), divergence(flux_slot::first_field + n),
                                                      dt_over_dx, stage.is_second);
  });
  return result;
}

// Where a leaf meets finer cells, their fluxes replace its own. So does that of a closed diode.
void correct_fluxes(const State& state, const Field& input, const Stage& stage, StageResult& result) {
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    for_each_face(cell, [&](int axis, int outward, const Int3& neighbour, const Int3& face) {
      const double dx = state.geometry().spacing(level);
      if (state.geometry().face(axis, outward) == Boundary::diode && !state.geometry().box(level).contains(neighbour))
        physics::close_diode(result.gas[level](cell), input[level](cell), result.fluxes[axis][level](face), axis,
                             outward, dx, stage, state.settings.gas,
                             physics::field_on_diode(input[level](cell), axis, outward, state.settings.gas));
      if (state.levels.status(level, neighbour) != Status::covered) return;
      const CellValues own = result.fluxes[axis][level](face);
      const auto fine = [&](int slot) {
        return mean_of_fine_faces(state.geometry(), level, neighbour, axis, outward,
                                  [&](const Int3& at) { return result.fluxes[axis][level + 1](at)[slot]; });
      };
      const auto excess = [&](int slot) { return own[slot] - fine(slot); };
      physics::correct_flux(result.gas[level](cell), input[level](cell), excess, outward, dx, stage,
                            state.settings.gas);
      own[flux_slot::mass] = fine(flux_slot::mass);
    });
  });
}

void book_boundaries(State& state, const Fluxes& fluxes, double dt) {
  const Geometry& geometry = state.geometry();
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    for_each_face(cell, [&](int axis, int outward, const Int3& neighbour, const Int3& face) {
      if (geometry.is_periodic(axis) || geometry.box(level).contains(neighbour)) return;
      physics::book_boundary_flux(fluxes[axis][level](face), outward, geometry.spacing(level), dt, state.books);
      physics::book_inflow(fluxes[axis][level](face), outward, geometry.spacing(level), dt, state.books);
    });
  });
}

void note_flow(const Fluxes& first, const Fluxes& second, double dt, Work& work) {
  for (int axis = 0; axis < 3; ++axis)
    for (std::size_t level = 0; level < first[axis].size(); ++level)
      for_each_cell(first[axis][level].box(), [&](const Int3& face) {
        work.moved[axis][level](face)[0] += physics::mass_moved(first[axis][level](face)[flux_slot::mass],
                                                                second[axis][level](face)[flux_slot::mass], dt);
      });
}

std::optional<StageResult> run_stage(State& state, const Field& input, const Field& marks, const Stage& stage,
                                     bool allow_floors) {
  const GasSettings& settings = state.settings.gas;
  const Field extended = state.levels.extended(input);
  Field troubled = state.levels.new_field(1);
  for (int redone = 0;; ++redone) {
    StageResult result;
    result.fluxes = compute_fluxes(state, extended, marks, state.levels.extended(troubled), stage.dt);
    result.gas = apply_fluxes(state, input, result.fluxes, stage);
    if (settings.is_magnetic) {
      const Fluxes uncorrected = result.fluxes;
      correct_fluxes(state, input, stage, result);
      induce(state, input, uncorrected, stage, result.gas);
    } else {
      synchronise(state, marks, result.gas);
      correct_fluxes(state, input, stage, result);
    }
    synchronise(state, marks, result.gas);

    const bool is_last = redone == physics::first_order_passes;
    bool all_valid = true;
    state.levels.for_each_leaf([&](int level, const Int3& cell) {
      if (physics::is_valid(result.gas[level](cell), settings, trusts_total(state, result.gas, marks, level, cell)))
        return;
      if (is_last && allow_floors) {
        const double weight = stage.result_weight() * state.geometry().volume(level);
        physics::apply_floors(result.gas[level](cell), weight, settings, state.books);
        return;
      }
      all_valid = false;
      if (troubled[level](cell)[0] == 0) state.books.add(slot_of(Entry::first_order, column::events), 1);
      troubled[level](cell)[0] = 1;
    });
    if (all_valid) return result;
    if (is_last) return std::nullopt;
  }
}

void reconcile_leaves(State& state, const Field& marks, Field& gas) {
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    physics::reconcile_energies(gas[level](cell), state.geometry().volume(level), state.settings.gas, state.books,
                                trusts_total(state, gas, marks, level, cell));
  });
}

}  // namespace

bool advance_gas(State& state, double dt, bool allow_floors) {
  const Field marks = mark_cells(state);
  const auto first = run_stage(state, state.gas, marks, {dt, false}, allow_floors);
  if (!first) return false;
  const auto second = run_stage(state, first->gas, marks, {dt, true}, allow_floors);
  if (!second) return false;
  book_boundaries(state, first->fluxes, dt);
  book_boundaries(state, second->fluxes, dt);
  if (state.work) {
    note_flow(first->fluxes, second->fluxes, dt, *state.work);
    state.work->marks = marks;
  }
  state.gas = second->gas;
  reconcile_leaves(state, marks, state.gas);
  return true;
}

HydroStages repeat_hydro(State& state, const HydroStages& given, double dt) {
  const Field marks = state.levels.extended(given.marks);
  // Floors change only cells that would have failed the step.
  StageResult first = *run_stage(state, state.gas, marks, {dt, false}, true),
              second = *run_stage(state, given.first, marks, {dt, true}, true);
  if (state.work) note_flow(first.fluxes, second.fluxes, dt, *state.work);
  reconcile_leaves(state, marks, second.gas);
  return {mark_cells(state), std::move(first.gas), std::move(second.gas)};
}

}  // namespace bettong::reference
