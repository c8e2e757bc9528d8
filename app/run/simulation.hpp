// The order of a step, the choice of its length, and the account of the run. Every member is collective.
#pragma once

#include <map>
#include <memory>

#include "app/run/case.hpp"
#include "app/run/engines.hpp"
#include "app/run/step_collapse.hpp"
#include "app/run/warnings.hpp"
#include "app/subjects/events.hpp"
#include "core/edition.hpp"
#include "core/ledger.hpp"
#include "io/snapshot/plotfile.hpp"
#include "physics/cooling/thermal.hpp"

namespace bettong::app {

// The totals at the last row of the history, for its rates.
struct Milestone {
  double time = 0;
  double mass_to_stars = 0, outflow = 0;  // g
};

// What a restart needs besides cells and particles.
struct Progress {
  std::int64_t step = 0;
  double time = 0;
  double dt = 0;  // the last step's, before it was cut to meet time.stop, gravity.from or a supernova
  std::uint64_t next_id = 1;
  std::int64_t halved_steps = 0;
  double peak_radial_momentum = 0;  // g cm/s, over the steps of the history
  double peak_temperature = 0;      // K, likewise
  Ledger ledger;
  Warnings warnings;
  int first_edition = edition;             // of the numerics that the run began under
  double potential_energy = 0;             // erg, as of the last survey
  std::map<std::string, double> values{};  // of the subjects
  Milestone last_row{};
  StepWatch steps{};
  std::uint64_t next_id_at_survey = 1;

  Milestone milestone() const {
    return {time, ledger.gauge(Gauge::mass_to_stars), -ledger.entry(Entry::boundary, column::mass)};
  }
};

// Gives them their initial values, in the layout of a CellSource.
void fill_declared_fields(const Settings& settings, const Box& box, double* values);

class Simulation {
 public:
  Simulation(const Case& the_case, std::unique_ptr<Engine> engine);

  // Takes over the account of a run, with the values and the entries of this case's subjects.
  void continue_from(Progress earlier);

  // Sets up the initial conditions. Throws InputError if they are not valid.
  void start();

  bool is_finished() const;

  // Throws RunError if the state is no longer valid. Returns the survey that every history_steps-th step ends with.
  std::optional<Survey> step();

  // Throws RunError if the solve does not converge.
  void solve_poisson();

  // After a change of the potential energy that is no drift: a start, or another case or mesh for a snapshot.
  void rebase_energy();

  // Books the change of magnetic energy since `before`, the result of an earlier call of the second.
  void book_field_change(const repro::ExactTotal& before);
  repro::ExactTotal magnetic_energy();  // as the ledger counts it

  // Brings the ledger up to date.
  Survey survey();
  void raise_peaks(const Survey& survey);
  void collect_books();
  void discard_books();

  // Keeps and announces those that the run has not given yet.
  void warn(const Warnings& warnings);
  bool has_warned(const std::string& name) const;

  std::string digest();
  std::vector<std::string> digests_by_field();  // 16 digits each; the particles' comes last

  // Throws RunError, naming the value, if the state is not valid.
  Speeds checked_speeds();

  // Before gravity.from the potential is zero, and nothing forms, accretes or merges.
  bool gravity_waits() const { return progress.time < settings().gravity.from; }

  double potential_energy();  // erg

  bool has_sinks() const;  // as of the last survey
  bool may_have_sinks() const { return settings().sink.create || has_sinks() || case_.is_extended(); }

  // Names the first value that is not finite or not positive where it must be, or returns nothing.
  std::string find_invalid_value();

  // The names of the values that the engine holds per cell.
  std::vector<std::string> field_names() const;
  std::vector<std::string> lasting_field_names() const;  // those that it holds throughout a run
  std::function<double(ConstCellValues)> temperature() const;

  // What the subjects add to summary.json.
  std::map<std::string, std::map<std::string, double>> summaries();

  const Case& the_case() const { return case_; }
  const Settings& settings() const { return case_.settings; }
  Engine& engine() { return *engine_; }

  Progress progress;
  Totals own_books = Totals(book_slots);  // what this rank has booked outside the engine since collect_books
  std::map<std::string, double> timers;   // s, on this rank
  std::int64_t cell_updates = 0;          // since this object was made
  std::int64_t poisson_solves = 0, poisson_cycles = 0;  // likewise
  double available_memory = never;                      // bytes, over all ranks
  bool limits_may_be_new = false;                       // after a restart with others; the next step applies them first
  bool potential_is_outdated = false;                   // likewise; the next step solves first
  io::Notices notices;                                  // of the files that the start has read; the root has them all
  std::function<void(const std::string& stage)> after_stage;
  std::function<void(const Warning& warning)> on_warning;
  std::function<void(const std::string& name, double dt)> before_action;
  std::function<void(const std::vector<Event>& mine)> on_events;    // on all ranks, if any has one
  std::function<std::map<std::string, std::string>()> attachments;  // further files of a snapshot; the root's count

 private:
  void run_stage(const std::string& name, const std::function<void()>& work, Breaks breaks = no_limit);
  void apply_limits(Breaks broken);
  Step step_of(Engine& view, double dt, bool has_gravity);
  void run_subject(const Subject& subject, double dt, bool has_gravity);
  void run_subjects(Moment moment, double dt, bool has_gravity);
  double least_of(std::function<double(const Step&)> Subject::*limit);
  void check(const Speeds& speeds);
  double choose_dt();
  void announce(Event::Kind kind, const std::vector<Particle>& mine);
  void add_births(Event::Kind kind, std::vector<Particle> particles);
  BlockTree adapted_tree(const Settings& wanted);
  void build_initial_mesh(const Settings& wanted, const CellSource& gas, const io::Plotfile* file,
                          std::vector<Particle> particles);
  void regrid(std::int64_t steps_done);
  void move(double dt);
  void exchange_mass(double dt, bool had_gravity);
  void merge_sinks();
  void create_sinks();
  void create_particles(double dt);
  void advance_gas(double dt, int halvings);

  const Case& case_;
  std::unique_ptr<Engine> engine_;
  physics::Thermal thermal_;
  std::vector<Subject> subjects_;
  std::optional<BlockTree> static_tree_;  // a restart may bring another
};

}  // namespace bettong::app
