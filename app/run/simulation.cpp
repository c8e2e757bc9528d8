#include "app/run/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "app/run/driving.hpp"
#include "app/run/energy_drift.hpp"
#include "app/run/memory_estimate.hpp"
#include "app/run/newborn.hpp"
#include "app/run/physical_view.hpp"
#include "app/run/stopwatch.hpp"
#include "core/error.hpp"
#include "physics/cooling/limits.hpp"
#include "physics/sinks/merging.hpp"

namespace bettong::app {
namespace {

constexpr double max_dt_growth = 1.1;
constexpr double max_particle_move = 0.5;  // cells per step
constexpr int max_halvings = 4;
constexpr int steps_between_balancing = 32;  // of a mesh that does not adapt
constexpr int steps_between_books = 32;      // at most; keeps warnings prompt and the engine's bins from overflow

}  // namespace

Simulation::Simulation(const Case& the_case, std::unique_ptr<Engine> engine)
    : case_(the_case), engine_(std::move(engine)), thermal_(the_case.settings) {}

BlockTree Simulation::adapted_tree(const Settings& wanted) {
  return next_tree(engine_->tree(), engine_->flag_own_leaves(), wanted, engine_->ranks());
}

bool Simulation::is_finished() const {
  return progress.time >= settings().time.stop || progress.step >= settings().time.max_steps;
}

// The default density floor stands for a vacuum, which only the flow makes.
void Simulation::apply_limits(Breaks broken) {
  const GasSettings& gas = settings().gas;
  const int set = (gas.density_floor != GasSettings().density_floor ? density_floor : 0) |
                  (gas.temperature_ceiling < never ? ceiling : 0) |
                  (physics::temperature_floor(settings()) > 0 ? temperature_floor : 0);
  if (broken != any_limit && (broken & set) == 0) return;
  const Stopwatch watch;
  engine_->apply_limits();
  engine_->finish_work();
  timers["limits"] += watch.seconds();
}

// A table's molecular weight follows the density and the metals, and so then does the temperature.
Simulation::Breaks Simulation::with_tabulated_heat(Breaks broken) const {
  return thermal_.is_tabulated() ? static_cast<Breaks>(broken | heat) : broken;
}

void Simulation::run_stage(const std::string& name, const std::function<void()>& work, Breaks breaks) {
  const Stopwatch watch;
  try {
    work();
    engine_->finish_work();
    timers[name] += watch.seconds();
    apply_limits(breaks);
    if (after_stage) after_stage(name);
  } catch (const RunError& error) {
    const std::string cause = error.what();
    throw RunError(fmt::format("step {}, stage {}: {}{}", progress.step + 1, name, cause,
                               cause.empty() || cause.back() != '.' ? "." : ""));
  }
}

Speeds Simulation::checked_speeds() {
  const Speeds speeds = engine_->speeds();
  check(speeds);
  return speeds;
}

void Simulation::check(const Speeds& speeds) {
  if (speeds.signal_rate < never && speeds.particle_rate < never && speeds.acceleration_rate < never) {
    if (!gravity_waits() && (progress.step > 0 || !has_sinks()))
      warn(warnings_of_speeds(speeds, settings()));  // sinks first clear their kernels
    return;
  }
  const std::string fault = find_invalid_value();
  throw RunError(fault.empty() ? "a speed or an acceleration is too large for a double." : fault);
}

bool Simulation::has_warned(const std::string& name) const {
  return std::any_of(progress.warnings.begin(), progress.warnings.end(),
                     [&](const Warning& given) { return given.name == name; });
}

void Simulation::warn(const Warnings& warnings) {
  for (const Warning& warning : warnings) {
    if (has_warned(warning.name)) continue;
    progress.warnings.push_back(
        {warning.name, fmt::format("step {}: {}", std::max<std::int64_t>(progress.step, 0), warning.text)});
    if (on_warning) on_warning(progress.warnings.back());
  }
}

bool Simulation::has_sinks() const { return progress.ledger.has_sinks(); }

double Simulation::choose_dt() {
  const Stopwatch watch;
  Speeds speeds;
  try {
    speeds = engine_->speeds();
  } catch (const RunError& error) {  // of the audit
    throw RunError(fmt::format("step {}, stage time_step: {}", progress.step + 1, error.what()));
  }
  check(speeds);
  if (settings().gas.is_frozen) speeds.signal_rate = 0;
  if (gravity_waits() && settings().gravity.external.shape == ExternalShape::none) speeds.acceleration_rate = 0;
  timers["time_step"] += watch.seconds();

  // The time to move a number of cells, at a speed that the first half kick has raised.
  const auto time_to_move = [&](double cells, double rate) {
    const double reach = rate + square_root(rate * rate + 2 * cells * speeds.acceleration_rate);
    return reach > 0 ? 2 * cells / reach : never;
  };
  double dt = minimum(time_to_move(settings().time.cfl, speeds.signal_rate),
                      time_to_move(max_particle_move, speeds.particle_rate));
  if (dt < never && progress.steps.has_collapsed(std::ldexp(dt, engine_->tree().finest_level())) &&
      !has_warned("time_step")) {
    const StepLimits limits{settings().time.cfl / speeds.signal_rate, max_particle_move / speeds.particle_rate,
                            time_to_move(settings().time.cfl, 0)};
    warn({warning_of_collapse(*engine_, settings(), limits, progress.steps.longest / progress.steps.first_short)});
  }
  dt = minimum(dt, settings().time.max_dt);
  if (progress.dt > 0) dt = minimum(dt, max_dt_growth * progress.dt);
  if (dt == never && settings().time.stop == never)
    throw RunError("nothing moves, so nothing limits the time step. Give time.max_dt.");
  if (!(progress.time + dt > progress.time))
    throw RunError(fmt::format("the time step has fallen to {:g} s, too short to advance the time.", dt));
  return dt;
}

// A step that first-order fluxes cannot save is taken as two of half the length.
void Simulation::advance_gas(double dt, int halvings) {
  if (engine_->advance_gas(dt, halvings == max_halvings)) return;
  ++progress.halved_steps;
  advance_gas(0.5 * dt, halvings + 1);
  advance_gas(0.5 * dt, halvings + 1);
}

void Simulation::solve_poisson() {
  if (!settings().gravity.has_sources() || gravity_waits()) return;
  run_stage("gravity", [&] {
    const PoissonResult result = engine_->solve_poisson();
    ++poisson_solves;
    poisson_cycles += result.cycles;
    warn(warnings_of_gravity(result));
    if (!result.converged)
      throw RunError(
          fmt::format("the Poisson solve did not converge: after {} cycles its residual is {:.1e} of the source. "
                      "Raise gravity.max_cycles or gravity.tolerance.",
                      result.cycles, result.residual));
  });
}

// The potential that a new mesh inherits is too rough to differentiate, so it is solved for again.
void Simulation::regrid(std::int64_t steps_done) {
  if (!static_tree_) static_tree_ = static_tree(settings().mesh);
  if (settings().mesh.kept_levels > 0 && !(engine_->tree() == *static_tree_))
    static_tree_ = next_tree(engine_->tree(), {}, settings());
  const bool adapts = settings().refinement.max_level > 0 || !(engine_->tree() == *static_tree_);
  if (!adapts) static_tree_ = engine_->tree();  // a copy compares equal at no cost
  if (steps_done % (adapts ? settings().refinement.every : steps_between_balancing) != 0) return;
  bool changed = false;
  run_stage("regrid", [&] {
    const BlockTree tree = adapts ? adapted_tree(settings()) : engine_->tree();
    const std::string shortage = memory_shortage(settings(), static_cast<double>(tree.leaf_cells()), available_memory,
                                                 progress.ledger.particle_count());
    if (!shortage.empty()) throw RunError("the mesh has outgrown the memory: " + shortage);
    changed = !(tree == engine_->tree());
    const repro::ExactTotal before = changed ? magnetic_energy() : repro::ExactTotal();
    engine_->regrid(tree);
    if (!changed) return;
    book_field_change(before);
    apply_limits(any_limit);
  });
  if (changed) solve_poisson();
}

void Simulation::announce(Event::Kind kind, const std::vector<Particle>& mine) {
  std::vector<Event> events;
  events.reserve(mine.size());
  for (const Particle& particle : mine) events.push_back({kind, progress.time, particle});
  on_events(events);
}

void Simulation::explode_due_stars() {
  const auto explode = [&] {
    if (on_events && !settings().gas.is_isothermal())
      if (const std::vector<Particle> due = engine_->stars_due(progress.time);
          engine_->ranks().sum_of(static_cast<std::int64_t>(due.size())) > 0)
        announce(Event::Kind::supernova, due);
    engine_->explode(progress.time);
  };
  run_stage("supernovae", explode, with_tabulated_heat(ceiling));
}

void Simulation::add_births(Event::Kind kind, std::vector<Particle> particles) {
  add_newborn(std::move(particles), *engine_, progress.next_id, [&](const std::vector<Particle>& mine) {
    if (on_events) announce(kind, mine);
  });
}

// Gas around a newborn sink is still to be accreted, so the unresolved mass counts only in a step with none.
void Simulation::create_sinks() {
  const auto unresolved = [&] {
    if (!settings().sink.only_bound) return 0.0;
    collect_books();
    return progress.ledger.gauge(Gauge::unresolved_mass);
  };
  const double before = unresolved();
  const std::uint64_t first_id = progress.next_id;
  add_births(Event::Kind::sink_birth, engine_->create_sinks(progress.time));
  if (progress.next_id == first_id) warn(warnings_of_unresolved_mass(unresolved() - before, progress.ledger));
}

void Simulation::create_particles(double dt) {
  if (settings().sink.create)
    run_stage(
        "sink_creation", [&] { create_sinks(); }, with_tabulated_heat(density_floor));
  if (settings().star_formation.enabled)
    run_stage(
        "star_formation",
        [&] {
          const std::vector<Cradle> cradles = engine_->take_star_forming_gas(progress.step, dt);
          const auto born_since_survey = static_cast<double>(progress.next_id - progress.next_id_at_survey);
          check_room_for_stars(cradles, *engine_, settings(), progress.ledger.particle_count() + born_since_survey,
                               available_memory);
          add_births(Event::Kind::star_birth, draw_stars(cradles, settings(), progress.step, progress.time, own_books));
        },
        with_tabulated_heat(density_floor));
}

void Simulation::merge_sinks() {
  std::vector<Particle> sinks = gather_by_id(engine_->particles_of(Kind::sink), engine_->ranks());
  const std::size_t before = sinks.size();
  Totals unused(book_slots);
  const bool is_root = engine_->ranks().is_root();
  std::vector<Event> mergers;
  physics::merge_sinks(sinks, engine_->tree(), settings(), {is_root ? own_books : unused},
                       [&](const Particle& part, std::uint64_t into) {
                         if (is_root) mergers.push_back({Event::Kind::merger, progress.time, part, into});
                       });
  if (sinks.size() == before) return;
  if (on_events) on_events(mergers);
  engine_->replace_sinks(sinks);
}

void Simulation::drive(double dt) {
  if (!settings().driving.acts() || progress.time >= settings().driving.until) return;
  run_stage("driving", [&] {
    const double reached = drive_gas(*engine_, settings(), dt, progress.driving_phase);
    warn(warnings_of_driving(reached, progress.driving_phase, progress.step));
  });
}

void Simulation::move(double dt) {
  const auto cool_half = [&] {
    if (settings().cooling.model != CoolingModel::none)
      run_stage(
          "cooling", [&] { engine_->cool(0.5 * dt); }, ceiling);
  };
  const bool kicks =
      gravity_waits() ? settings().gravity.external.shape != ExternalShape::none : settings().gravity.acts();
  if (kicks)
    run_stage("kick", [&] {
      engine_->open_work();
      engine_->kick(0.5 * dt);
    });
  run_stage("drift", [&] { gravity_waits() && has_sinks() ? engine_->coast(dt) : engine_->drift(dt); });
  cool_half();
  if (!settings().gas.is_frozen)
    run_stage(
        "hydro", [&] { advance_gas(dt, 0); }, any_limit);
  cool_half();
  solve_poisson();
  if (kicks)
    run_stage(
        "kick",
        [&] {
          engine_->kick(0.5 * dt);
          engine_->settle_work();
        },
        settings().has_gravity_work() ? heat : no_limit);
}

// What sinks and a user's actions do to the potential energy is no drift. Stars hardly move mass as they form or
// explode.
void Simulation::exchange_mass(double dt, bool had_gravity) {
  const bool may_have_sinks = settings().sink.create || has_sinks() || !case_.actions.empty();
  const auto book_potential = [&](double sign) {
    if (!may_have_sinks || !keeps_energy(settings()) || (!had_gravity && case_.actions.empty())) return;
    const Stopwatch watch;
    progress.ledger.entries[slot_of(Gauge::potential_given)].add(sign * engine_->potential_energy(PairCount::twice));
    timers["survey"] += watch.seconds();
  };
  book_potential(-1);
  if (may_have_sinks && had_gravity)
    run_stage(
        "accretion", [&] { engine_->accrete(dt); }, with_tabulated_heat(no_limit));
  explode_due_stars();
  for (const auto& named : case_.actions) {
    if (before_action) before_action(named.first, dt);
    run_stage(
        named.first,
        [&] {
          PhysicalView view(*engine_, settings());
          named.second(view, progress.time, dt);
        },
        any_limit);
  }
  if (had_gravity) create_particles(dt);
  if (may_have_sinks && had_gravity && settings().sink.merge) run_stage("merging", [&] { merge_sinks(); });
  book_potential(1);
}

std::optional<Survey> Simulation::step() {
  if (std::exchange(limits_may_be_new, false)) apply_limits(any_limit);
  if (std::exchange(potential_is_outdated, false)) {
    solve_poisson();
    rebase_energy();
  }
  if (progress.step == 0) {
    explode_due_stars();
    raise_peaks(survey());  // the hottest moment of a supernova at the start
  }
  if (progress.step % settings().output.history_steps == 0) progress.last_row = progress.milestone();
  progress.dt = choose_dt();
  const bool had_gravity = !gravity_waits();
  const double latest = minimum(minimum(settings().time.stop, had_gravity ? never : settings().gravity.from),
                                engine_->next_explosion(progress.time));
  const bool is_cut = progress.time + progress.dt >= latest;
  const double dt = is_cut ? latest - progress.time : progress.dt;
  move(dt);
  drive(dt);
  cell_updates += engine_->tree().leaf_cells();
  const bool gravity_begins = !had_gravity && is_cut && latest == settings().gravity.from;
  if (gravity_begins) progress.potential_energy = potential_energy();
  progress.time = is_cut ? latest : progress.time + dt;
  if (gravity_begins) {
    solve_poisson();
    rebase_energy();
  }
  exchange_mass(dt, had_gravity);
  regrid(progress.step + 1);
  if (++progress.step % settings().output.history_steps != 0) {
    if (progress.step % steps_between_books == 0 && settings().output.history_steps > steps_between_books) survey();
    return std::nullopt;
  }
  const Survey result = survey();
  raise_peaks(result);
  return result;
}

void Simulation::collect_books() {
  const Totals in_engine = to_totals(engine_->take_books());
  for (int slot = 0; slot < book_slots; ++slot) own_books[slot].add(in_engine[slot]);
  progress.ledger.add_entries(sum_over_ranks(std::exchange(own_books, Totals(book_slots)), engine_->ranks()));
}

void Simulation::discard_books() {
  engine_->take_books();
  own_books = Totals(book_slots);
}

double Simulation::potential_energy() {
  const bool has_none = gravity_waits() && settings().gravity.external.shape == ExternalShape::none;
  return has_none ? 0 : engine_->potential_energy(PairCount::once);
}

void Simulation::rebase_energy() {
  const double before = std::exchange(progress.potential_energy, potential_energy());
  for (const double term : {progress.potential_energy, -before})
    progress.ledger.entries[slot_of(Gauge::potential_given)].add(term);
}

repro::ExactTotal Simulation::magnetic_energy() {
  if (!settings().gas.is_magnetic || settings().gas.is_isothermal()) return {};
  return sum_over_ranks(engine_->survey().sums, engine_->ranks())[survey_slot::magnetic_energy];
}

void Simulation::book_field_change(const repro::ExactTotal& before) {
  repro::ExactTotal& entry = progress.ledger.entries[slot_of(Entry::field_changes, column::energy)];
  entry.add(magnetic_energy());
  for (const double term : before.terms()) entry.add(-term);
}

Survey Simulation::survey() {
  const Stopwatch watch;
  collect_books();
  Survey result = engine_->survey();
  progress.ledger.current = sum_over_ranks(result.sums, engine_->ranks());
  for (const repro::ExactTotal& total : progress.ledger.current) total.rounded();  // throws if it is not finite
  progress.potential_energy = potential_energy();
  progress.next_id_at_survey = progress.next_id;
  warn(warnings_of_ledger(progress.ledger));
  warn(warnings_of_energy_error(progress.ledger, settings()));
  if (settings().gravity.acts() && !gravity_waits())
    warn(warnings_of_energy(energy_drift(progress.ledger, progress.potential_energy, settings())));
  warn(warnings_of_momentum(progress.ledger, settings()));
  warn(warnings_of_kernels(progress.ledger, settings().mesh.geometry));
  timers["survey"] += watch.seconds();
  return result;
}

void Simulation::raise_peaks(const Survey& survey) {
  progress.peak_radial_momentum =
      maximum(progress.peak_radial_momentum, progress.ledger.current[survey_slot::radial_momentum].rounded());
  progress.peak_temperature = maximum(progress.peak_temperature, survey.max_temperature);
}

}  // namespace bettong::app
