// A piece of physics, declared in one place: its state, its operators, and its part in a step.
// docs/architecture.md shows how to add one.
#pragma once

#include <cstring>
#include <memory>
#include <utility>

#include "app/subjects/operators.hpp"
#include "app/subjects/step.hpp"
#include "io/input/case_settings.hpp"
#include "io/input/table_columns.hpp"

namespace bettong::app {

// Which limits of the gas a stage can break. A table's molecular weight follows the density and the metals, so with
// one a change of those breaks the limits on the temperature.
enum Breaks {
  no_limit = 0,
  density_floor = 1,
  ceiling = 2,
  temperature_floor = 4,
  heat = 6,
  any_limit = 15,
  tabulated_heat = 16
};

constexpr Breaks operator|(Breaks a, Breaks b) {
  return static_cast<Breaks>(static_cast<int>(a) | static_cast<int>(b));
}

// Where in a step a subject acts. See Simulation::step.
enum class Moment {
  around_hydro,  // for half of the step before it, and for half after
  after_motion,
  exchange,  // between gas and particles
};

// A declared operator. A call runs it on the step's engine, under the audit.
template <class Parameters>
class Operator {
 public:
  using Make = std::function<AnyOperator(const Parameters&, const Settings&)>;

  Operator(std::string name, Make make) : name_(std::move(name)), make_(std::move(make)) {}

  AnyOperator with(const Parameters& parameters, const Settings& settings) const {
    AnyOperator op = make_(parameters, settings);
    op.name = name_;
    op.parameters.assign(reinterpret_cast<const char*>(&parameters), sizeof parameters);
    return op;
  }

  // A step limit returns the longest step, s.
  auto operator()(const Step& step, const Parameters& parameters) const {
    const AnyOperator op = with(parameters, step.settings);
    if constexpr (std::is_base_of_v<StepLimit, Parameters>) {
      return step.engine.longest_step(op);
    } else {
      if (op.shape == AnyOperator::Shape::particles) check_radius(step.engine.tree(), op.radius);
      step.engine.interact(op);
    }
  }

 private:
  std::string name_;
  Make make_;
};

struct Subject {
  std::string name;  // of its table in a case, its stage and its timer
  Moment moment = Moment::exchange;
  Breaks breaks = any_limit;

  // Each may be empty, and each is collective.
  std::function<void(const Step&)> act{};
  std::function<bool(const Step&)> is_due{};          // by default in every step
  std::function<double(const Step&)> longest_step{};  // s
  std::function<double(const Step&)> latest_end{};    // s: a time at which the step must end, as at time.stop
  bool acts_at_start = false;                         // also before the first step, with a dt of zero
  std::function<std::map<std::string, double>(Engine&, const Ledger&)> summarise{};  // for summary.json, under its name

  Warnings warnings{};  // about the case
  std::map<std::string, double> values{};
  std::map<std::string, std::function<AnyOperator(const std::string& parameters, const Settings&)>> operators{};
};

// Takes a subject's declarations. Its calls throw InputError for a name that is taken, or if there is no room.
class SubjectBuilder {
 public:
  SubjectBuilder(Subject& its_subject, Declarations& declared, io::TableFiles& files)
      : subject(its_subject), declared_(declared), files_(files) {}

  // The place of its first component in Site::fields, Cell::fields and Piece::fields.
  int field(FieldDeclaration declaration);

  // Its place in Particle::columns. Subjects that declare one name share the column; the same holds for an entry.
  int column(ColumnDeclaration declaration);
  Entry entry(const std::string& name);

  Table table(Curve curve);
  // From the file that a key names, in cgs. Snapshots carry a copy. Without the key, it is `fallback`.
  Table table(const io::Section& in, const std::string& key, const io::WantedColumn& x, const io::WantedColumn& y,
              Curve fallback, const std::string& meaning);

  // A number that a restart keeps, as Step::values[name].
  void value(const std::string& name, double initial = 0) { subject.values[name] = initial; }

  // Numbers in each cell that its operators hand on within a stage, as Site::transient and Cell::transient. They have
  // no ghost cells, and a regrid or a restart does not keep them. Returns the place of the first.
  int transient(int count) { return std::exchange(declared_.transient, declared_.transient + count); }

  // Memory that its operators keep for each cell, in doubles.
  void work_values(int count) { declared_.work_values += count; }

  // An interaction, a kernel on cells or a step limit. The name is that in the audit's log.
  template <class K>
  Operator<K> kernel(const std::string& name) {
    return any_operator<K>(name, operator_of<K>);
  }

  // One that an engine has a loop of its own for.
  template <class Parameters>
  Operator<Parameters> any_operator(const std::string& name, typename Operator<Parameters>::Make make) {
    static_assert(std::is_trivially_copyable_v<Parameters>,
                  "A kernel is copied to the device and into the audit's files. Hold no container in it: use a Table.");
    Operator<Parameters> op(name, std::move(make));
    subject.operators[name] = [op](const std::string& bytes, const Settings& settings) {
      check_size(bytes, sizeof(Parameters));
      std::aligned_storage_t<sizeof(Parameters), alignof(Parameters)> parameters;
      std::memcpy(&parameters, bytes.data(), sizeof(Parameters));
      return op.with(reinterpret_cast<const Parameters&>(parameters), settings);
    };
    return op;
  }

  Subject& subject;

 private:
  static void check_size(const std::string& bytes, std::size_t size);
  void check_name(const std::string& name, const std::vector<std::string>& taken) const;

  Declarations& declared_;
  io::TableFiles& files_;
};

}  // namespace bettong::app
