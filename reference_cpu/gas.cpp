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
#include "reference_cpu/work.hpp"

namespace bettong::reference {
namespace {

using physics::Stage;
namespace flux_slot = physics::flux_slot;

struct StageResult {
  Stage stage;
  Field gas{};
  Fluxes fluxes{};
};

Field mark_cells(const State& state) {
  const Field gas = state.levels.extended(state.gas, gas_rules);
  Field marks = state.levels.new_field(1);
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    const auto near = [&](const Int3& step) { return gas[level](cell + step); };
    const GasSettings& settings = state.settings.gas;
    marks[level](cell)[0] =
        settings.is_magnetic ? physics::magnetised_mark_of_cell(near, settings) : physics::mark_of_cell(near, settings);
  });
  if (state.work) mark_falling_gas(state, marks);
  return state.levels.extended(marks, scalar_rules);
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

Fluxes compute_fluxes(const State& state, const Field& gas, const Field& marks, const Field& troubled,
                      const Stage& stage) {
  const GasSettings& settings = state.settings.gas;
  Fluxes fluxes;
  for (int axis = 0; axis < 3; ++axis) {
    fluxes[axis] =
        state.levels.new_field(physics::flux_count(settings) + (settings.is_magnetic ? physics::electric_slots : 0), 1);
    const auto compute = [&](int level, const Int3& leaf, int side) {
      const Int3 above = leaf + along(axis, side), below = above - along(axis, 1);
      const auto line = [&](int n) { return gas[level](above + along(axis, n - physics::hydro_reach)); };
      const physics::FaceSetting setting{marks[level](below)[0], marks[level](above)[0],
                                         maximum(troubled[level](below)[0], troubled[level](above)[0]),
                                         stage.on_cells_of(state.geometry().spacing(level))};
      const auto store = [&](int slot, double value) { fluxes[axis][level](above)[slot] = value; };
      if (settings.is_magnetic)
        physics::MagnetisedFace(line, axis, settings, setting)
            .solve(gas[level](leaf)[settings.fields() + 2 * axis + side], axis, setting.step.dt_over_dx, store);
      else
        physics::Face(line, axis, settings, setting)
            .store_fluxes(axis, settings.scalars, setting.step.dt_over_dx, store);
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
    physics::store_conserved(physics::advance_gas(initial, current, divergence, dt_over_dx, stage, settings),
                             result[level](cell));
    for (int n = field::first_scalar; n < settings.fields(); ++n)
      result[level](cell)[n] =
          physics::advance_field(initial(n), current(n), divergence(flux_slot::first_field + n), dt_over_dx, stage);
  });
  return result;
}

// Where a leaf meets finer cells, their fluxes replace its own. So does that of a closed diode.
void correct_fluxes(const State& state, const Field& input, const std::optional<Induction>& induction,
                    const Stage& stage, StageResult& result) {
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    for_each_face(cell, [&](int axis, int outward, const Int3& neighbour, const Int3& face) {
      const double dx = state.geometry().spacing(level);
      if (state.geometry().face(axis, outward) == Boundary::diode && !state.geometry().box(level).contains(neighbour)) {
        physics::WallFlux on_wall = physics::field_on_diode(input[level](cell), axis, outward, state.settings.gas);
        if (induction) on_wall.energy = induction->poynting_flux(level, cell, axis, outward);
        physics::close_diode(result.gas[level](cell), input[level](cell), result.fluxes[axis][level](face), axis,
                             outward, dx, stage, state.settings.gas, on_wall);
      }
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

void book_boundaries(State& state, const Fluxes& fluxes, const Stage& stage) {
  const Geometry& geometry = state.geometry();
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    for_each_face(cell, [&](int axis, int outward, const Int3& neighbour, const Int3& face) {
      if (geometry.is_periodic(axis) || geometry.box(level).contains(neighbour)) return;
      const ConstCellValues flux = fluxes[axis][level](face);
      physics::book_boundary_flux(flux, outward, geometry.spacing(level), stage.dt, state.books, stage.step_weight());
      physics::book_inflow(flux, outward, geometry.spacing(level), stage.dt, state.books, stage.step_weight());
    });
  });
}

void note_flow(const std::vector<StageResult>& results, Work& work) {
  for (int axis = 0; axis < 3; ++axis)
    for (std::size_t level = 0; level < results[0].fluxes[axis].size(); ++level)
      for_each_cell(results[0].fluxes[axis][level].box(), [&](const Int3& face) {
        double moved = 0;
        for (const StageResult& result : results)
          moved += physics::mass_moved(result.fluxes[axis][level](face)[flux_slot::mass], result.stage);
        work.moved[axis][level](face)[0] += moved;
      });
}

// `input` is extended.
bool leaves_range(const State& state, const Field& input, const StageResult& result, int level, const Int3& cell) {
  const auto is_finer = [&](int face) {
    return state.levels.status(level, cell + physics::step_across(face)) == Status::covered;
  };
  const auto inflow = [&](int face, int n) {
    const int axis = face / 2, outward = physics::step_across(face)[axis];
    return mean_of_fine_faces(state.geometry(), level, cell + physics::step_across(face), axis, outward,
                              [&](const Int3& at) {
                                const ConstCellValues flux = result.fluxes[axis][level + 1](at);
                                return outward * flux[flux_slot::mass] < 0 ? flux[flux_slot::first_field + n] : 0;
                              });
  };
  return physics::cell_leaves_range([&](const Int3& step) { return input[level](cell + step); }, state.gas[level](cell),
                                    result.gas[level](cell), is_finer, inflow, state.settings.gas);
}

std::optional<StageResult> run_stage(State& state, const Field& input, const Field& marks, const Stage& stage,
                                     bool allow_floors) {
  const GasSettings& settings = state.settings.gas;
  const Field extended = state.levels.extended(input, gas_rules, settings.mass_fractions);
  Field troubled = state.levels.new_field(1);
  for (int redone = 0;; ++redone) {
    StageResult result{stage};
    result.fluxes = compute_fluxes(state, extended, marks, state.levels.extended(troubled, scalar_rules), stage);
    result.gas = apply_fluxes(state, input, result.fluxes, stage);
    std::optional<Induction> induction;
    if (settings.is_magnetic) {
      induction.emplace(state, extended, result.fluxes);
      induction->complete_fluxes(result.fluxes);
    }
    correct_fluxes(state, input, induction, stage, result);
    if (induction) induction->advance(stage, result.gas);
    synchronise(state, marks, result.gas);

    const bool is_last = redone == physics::first_order_passes;
    bool all_valid = true;
    state.levels.for_each_leaf([&](int level, const Int3& cell) {
      const CellValues own = result.gas[level](cell);
      const bool is_gas_valid = physics::is_valid(own, settings, trusts_total(state, result.gas, marks, level, cell));
      const bool is_runaway =
          physics::runs_away(physics::load_conserved(own), stage.dt / state.geometry().spacing(level));
      if (is_gas_valid && !is_runaway && !leaves_range(state, extended, result, level, cell)) return;
      if (is_last && allow_floors) {
        const double weight = stage.result_weight() * state.geometry().volume(level);
        if (is_runaway) physics::stop_runaway(own, input[level](cell), weight, state.books);
        return physics::mend_cell(own, input[level](cell), is_gas_valid, weight, settings, state.books);
      }
      all_valid = false;
      double& trouble = troubled[level](cell)[0];
      if (trouble == physics::trouble::none) state.books.add(slot_of(Entry::first_order, column::events), 1);
      trouble = physics::raised_trouble(trouble, is_gas_valid && !is_runaway);
    });
    if (all_valid) return result;
    if (is_last) return std::nullopt;
  }
}

}  // namespace

bool advance_gas(State& state, double dt, bool allow_floors) {
  const Integrator integrator = state.settings.time.integrator;
  const Field marks = mark_cells(state);
  std::vector<StageResult> results;
  for (int n = 0; n < physics::stage_count(integrator); ++n) {
    auto result = run_stage(state, n == 0 ? state.gas : results.back().gas, marks, Stage::numbered(n, dt, integrator),
                            allow_floors);
    if (!result) return false;
    results.push_back(std::move(*result));
  }
  for (const StageResult& result : results) book_boundaries(state, result.fluxes, result.stage);
  if (state.work) {
    note_flow(results, *state.work);
    state.work->marks = marks;
  }
  state.gas = std::move(results.back().gas);
  return true;
}

HydroStages repeat_hydro(State& state, const HydroStages& given, double dt) {
  const Integrator integrator = state.settings.time.integrator;
  const Field marks = state.levels.extended(given.marks, scalar_rules);
  const Field* const inputs[] = {&state.gas, &given.first, &given.second};
  std::vector<StageResult> results;
  // Floors change only cells that would have failed the step.
  results.reserve(physics::most_stages);
  for (int n = 0; n < physics::stage_count(integrator); ++n)
    results.push_back(*run_stage(state, *inputs[n], marks, Stage::numbered(n, dt, integrator), true));
  if (state.work && !state.work->moved[0].empty()) note_flow(results, *state.work);
  results.resize(physics::most_stages);
  return {mark_cells(state), std::move(results[0].gas), std::move(results[1].gas), std::move(results[2].gas)};
}

}  // namespace bettong::reference
