#include "app/run/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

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
    : case_(the_case), engine_(std::move(engine)), thermal_(the_case.settings), subjects_(subjects_of(the_case)) {
  for (const auto& named : the_case.actions)
    subjects_.emplace_back(Subject{named.first}).act = [this, &named](const Step& step) {
      if (before_action) before_action(named.first, step.dt);
      named.second(step.engine, step.time, step.dt);
    };
  continue_from({});
}

void Simulation::continue_from(Progress earlier) {
  progress = std::move(earlier);
  progress.ledger.declare(settings().declared.entries);
  const std::map<std::string, double> stored = std::exchange(progress.values, {});
  for (const Subject& subject : subjects_)
    for (const auto& [name, initial] : subject.values)
      progress.values[name] = stored.count(name) > 0 ? stored.at(name) : initial;
}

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
  if (thermal_.is_tabulated() && (broken & tabulated_heat) != 0) broken = broken | heat;
  if ((broken & any_limit) != any_limit && (broken & set) == 0) return;
  const Stopwatch watch;
  engine_->apply_limits();
  engine_->finish_work();
  timers["limits"] += watch.seconds();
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

Step Simulation::step_of(Engine& view, double dt, bool has_gravity) {
  Step step{view,
            settings(),
            progress.step,
            progress.time,
            dt,
            has_gravity,
            may_have_sinks(),
            progress.values,
            [this](const Warnings& warnings) { warn(warnings); },
            {}};
  if (on_events) step.log = [this](Event::Kind kind, const std::vector<Particle>& mine) { announce(kind, mine); };
  return step;
}

void Simulation::run_subject(const Subject& subject, double dt, bool has_gravity) {
  PhysicalView view(*engine_, settings());
  const Step step = step_of(view, dt, has_gravity);
  if (subject.act && (!subject.is_due || subject.is_due(step)))
    run_stage(
        subject.name, [&] { subject.act(step); }, subject.breaks);
}

void Simulation::run_subjects(Moment moment, double dt, bool has_gravity) {
  for (const Subject& subject : subjects_)
    if (subject.moment == moment) run_subject(subject, dt, has_gravity);
}

double Simulation::least_of(std::function<double(const Step&)> Subject::*limit) {
  PhysicalView view(*engine_, settings());
  double least = never;
  for (const Subject& subject : subjects_) {
    if (!(subject.*limit)) continue;
    const Stopwatch watch;
    try {
      const double own = (subject.*limit)(step_of(view, 0, !gravity_waits()));
      if (std::isnan(own) || (limit == &Subject::longest_step && own <= 0))
        throw RunError("its limit on the time step is not a number above zero.");
      least = minimum(least, own);
    } catch (const RunError& error) {
      throw RunError(fmt::format("step {}, stage {}: {}", progress.step + 1, subject.name, error.what()));
    }
    timers[subject.name] += watch.seconds();
  }
  return least;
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
  const double of_subjects = least_of(&Subject::longest_step);  // a wind shortens the steps on purpose
  progress.steps.longest = minimum(progress.steps.longest, std::ldexp(of_subjects, engine_->tree().finest_level()));
  if (dt < never && progress.steps.has_collapsed(std::ldexp(dt, engine_->tree().finest_level())) &&
      !has_warned("time_step")) {
    const StepLimits limits{settings().time.cfl / speeds.signal_rate, max_particle_move / speeds.particle_rate,
                            time_to_move(settings().time.cfl, 0)};
    warn({warning_of_collapse(*engine_, settings(), limits, progress.steps.longest / progress.steps.first_short)});
  }
  dt = minimum(minimum(dt, settings().time.max_dt), of_subjects);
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
  std::vector<Particle> sinks = engine_->create_sinks(progress.time);
  for (Particle& sink : sinks) settings().declared.fill_columns(sink, progress.time);
  add_births(Event::Kind::sink_birth, std::move(sinks));
  if (progress.next_id == first_id) warn(warnings_of_unresolved_mass(unresolved() - before, progress.ledger));
}

void Simulation::create_particles(double dt) {
  if (settings().sink.create)
    run_stage(
        "sink_creation", [&] { create_sinks(); }, density_floor | tabulated_heat);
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
        density_floor | tabulated_heat);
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

void Simulation::move(double dt) {
  const bool kicks =
      gravity_waits() ? settings().gravity.external.shape != ExternalShape::none : settings().gravity.acts();
  if (kicks)
    run_stage("kick", [&] {
      engine_->open_work();
      engine_->kick(0.5 * dt);
    });
  run_stage("drift", [&] { gravity_waits() && has_sinks() ? engine_->coast(dt) : engine_->drift(dt); });
  run_subjects(Moment::around_hydro, 0.5 * dt, !gravity_waits());
  if (!settings().gas.is_frozen)
    run_stage("hydro", [&] {
      advance_gas(dt, 0);
      engine_->limit_after_hydro();
    });
  run_subjects(Moment::around_hydro, 0.5 * dt, !gravity_waits());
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

// What sinks and a user's subjects do to the potential energy is no drift. Stars hardly move mass as they form or
// explode.
void Simulation::exchange_mass(double dt, bool had_gravity) {
  const bool moves_mass = may_have_sinks();
  const auto book_potential = [&](double sign) {
    if (!moves_mass || !keeps_energy(settings()) || (!had_gravity && !case_.is_extended())) return;
    const Stopwatch watch;
    progress.ledger.entries[slot_of(Gauge::potential_given)].add(sign * engine_->potential_energy(PairCount::twice));
    timers["survey"] += watch.seconds();
  };
  book_potential(-1);
  run_subjects(Moment::exchange, dt, had_gravity);
  if (had_gravity) create_particles(dt);
  if (moves_mass && had_gravity && settings().sink.merge) run_stage("merging", [&] { merge_sinks(); });
  book_potential(1);
}

std::optional<Survey> Simulation::step() {
  if (std::exchange(limits_may_be_new, false)) apply_limits(any_limit);
  if (std::exchange(potential_is_outdated, false)) {
    solve_poisson();
    rebase_energy();
  }
  if (progress.step == 0) {
    for (const Subject& subject : subjects_)
      if (subject.acts_at_start) run_subject(subject, 0, !gravity_waits());
    raise_peaks(survey());  // the hottest moment of a supernova at the start
  }
  if (progress.step % settings().output.history_steps == 0) progress.last_row = progress.milestone();
  progress.dt = choose_dt();
  const bool had_gravity = !gravity_waits();
  const double latest = minimum(minimum(settings().time.stop, had_gravity ? never : settings().gravity.from),
                                least_of(&Subject::latest_end));
  const bool is_cut = progress.time + progress.dt >= latest;
  const double dt = is_cut ? latest - progress.time : progress.dt;
  move(dt);
  run_subjects(Moment::after_motion, dt, had_gravity);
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
  warn(warnings_of_groups(progress.ledger));
  timers["survey"] += watch.seconds();
  return result;
}

void Simulation::raise_peaks(const Survey& survey) {
  progress.peak_radial_momentum =
      maximum(progress.peak_radial_momentum, progress.ledger.current[survey_slot::radial_momentum].rounded());
  progress.peak_temperature = maximum(progress.peak_temperature, survey.max_temperature);
}

}  // namespace bettong::app
