#include "reference_cpu/engine.hpp"

#include <optional>
#include <utility>

#include "physics/gas/jeans.hpp"
#include "physics/gravity/gravity.hpp"
#include "physics/magnetic/field.hpp"
#include "physics/sinks/orbits.hpp"
#include "physics/survey.hpp"
#include "reference_cpu/cooling.hpp"
#include "reference_cpu/gas.hpp"
#include "reference_cpu/gravity.hpp"
#include "reference_cpu/mesh.hpp"
#include "reference_cpu/particles.hpp"
#include "reference_cpu/rates.hpp"
#include "reference_cpu/sinks.hpp"
#include "reference_cpu/stars.hpp"
#include "reference_cpu/work.hpp"

namespace bettong::reference {
namespace {

class ReferenceEngine final : public StrictEngine {
 public:
  explicit ReferenceEngine(Settings settings)
      : settings_(std::move(settings)), thermal_(settings_), limits_(settings_, thermal_) {}

  const Communicator& ranks() const override { return one_rank_; }
  const BlockTree& tree() const override { return *tree_; }

  void load(const BlockTree& tree, const CellSource& source) override {
    tree_ = tree;
    state_.emplace(settings_, tree);
    load_fields(0, source);
  }

  bool holds_sink_potential() const override { return state_ && !state_->sink_potential.empty(); }
  void load_sink_potential(const CellSource& source) override {
    state_->sink_potential = state_->levels.new_field(1);
    load_fields(settings_.cell_values(), source);
  }

  void replace_sinks(const std::vector<Particle>& sinks) override { reference::replace_sinks(*state_, sinks); }

  void add_particles(std::vector<Particle> particles) override {
    state_->particles.insert(state_->particles.end(), particles.begin(), particles.end());
  }

  void visit_blocks(Nodes which, const BlockVisitor& visit) override {
    state_->levels.restrict_all(state_->gas);
    state_->levels.restrict_all(state_->potential);
    if (state_->has_fields()) state_->levels.restrict_all(state_->fields);
    if (holds_sink_potential()) state_->levels.restrict_all(state_->sink_potential);
    std::vector<double> values(tree().box(0).count() * fields());
    one_rank_.together([&] {
      for (int node = 0; node < tree().size(); ++node) {
        if (which == Nodes::leaves && !tree()[node].is_leaf()) continue;
        pair_with_buffer(node, 0, values, [](double& in_mesh, double& in_buffer) { in_buffer = in_mesh; });
        visit(node, values.data());
      }
    });
  }

  void visit_physical_energy(Nodes which, const BlockVisitor& visit) override {
    Field energy = state_->levels.new_field(1);
    for_each_leaf(
        [&](int level, const Int3& index, CellValues cell) { energy[level](index)[0] = physical_energy(cell); });
    state_->levels.restrict_all(energy);
    one_rank_.together([&] {
      for (int node = 0; node < tree().size(); ++node) {
        if (which == Nodes::leaves && !tree()[node].is_leaf()) continue;
        std::vector<double> values;
        for_each_cell(tree().box(node),
                      [&](const Int3& cell) { values.push_back(energy[tree()[node].level](cell)[0]); });
        visit(node, values.data());
      }
    });
  }

  std::vector<Particle> particles() const override { return state_->particles; }

  Speeds speeds() override {
    Speeds result;
    const int unrelieved = physics::unrelieved_levels(settings_);
    for_each_leaf([&](int level, const Int3& index, CellValues cell) {
      const auto [signal, fall] = rates_of_cell(*state_, level, index);
      result.signal_rate = maximum(result.signal_rate, signal);
      result.acceleration_rate = maximum(result.acceleration_rate, fall);
      if (((unrelieved >> level) & 1) != 0) {
        const double measure =
            physics::jeans_measure(cell[field::density], cell[field::internal_energy], settings_.gas);
        result.jeans_number = maximum(physics::jeans_number(measure, geometry().spacing(level)), result.jeans_number);
      }
    });
    const bool sinks_orbit = settings_.gravity.has_sources();
    if (sinks_orbit) result.particle_rate = physics::sink_rate(state_->sinks(), tree(), settings_);
    for (const Particle& particle : state_->particles) {
      if (sinks_orbit && particle.kind == Kind::sink) continue;
      const double dx = geometry().spacing(state_->levels.level_at(particle.position));
      result.particle_rate = maximum(result.particle_rate, rate_of(physics::axial_speed(particle), dx));
    }
    return result;
  }

  PoissonResult solve_poisson() override { return reference::solve_poisson(*state_); }
  void kick(double dt) override { reference::kick(*state_, dt); }

  void drift(double dt) override { reference::drift(*state_, dt); }
  void coast(double dt) override { reference::drift(*state_, dt, false); }
  void open_work() override { reference::open_work(*state_); }
  void settle_work() override { reference::settle_work(*state_); }
  double potential_energy(PairCount pairs) override { return reference::potential_energy(*state_, pairs); }
  void cool(double dt) override { reference::cool(*state_, thermal_, dt); }
  void answer(const DeprecatedCall& call) override { run_kernel(*state_, call); }
  bool advance_gas(double dt, bool allow_floors) override { return reference::advance_gas(*state_, dt, allow_floors); }
  void apply_limits() override { reference::apply_limits(*state_, limits_); }
  void accrete(double dt) override { reference::accrete(*state_, dt); }
  double next_explosion(double time) override { return reference::next_explosion(*state_, time); }
  void explode(double time) override { reference::explode(*state_, time); }
  std::vector<Particle> create_sinks(double time) override { return reference::create_sinks(*state_, time); }
  std::vector<Cradle> take_star_forming_gas(std::int64_t step, double dt) override {
    return reference::take_star_forming_gas(*state_, step, dt);
  }

  std::vector<LeafFlags> flag_leaves() override { return reference::flag_leaves(*state_, *tree_); }

  void regrid(const BlockTree& tree) override {
    if (tree == *tree_) return;
    tree_ = tree;
    reference::regrid(*state_, Levels(tree));
    find_accelerations(*state_);
  }

  Survey survey() override {
    Survey result;
    Tally sums(survey_slot::count);
    for_each_leaf([&](int level, const Int3& index, CellValues cell) {
      physics::survey_cell(cell, geometry().offset_from_middle(level, index), geometry().volume(level), sums);
      result.max_density = maximum(result.max_density, cell[field::density]);
      result.max_temperature = maximum(result.max_temperature, thermal_.temperature(cell));
      if (!settings_.gas.is_magnetic) return;
      const physics::FieldSizes sizes = physics::survey_field(cell, geometry().volume(level), settings_.gas, sums);
      result.max_field = maximum(result.max_field, sizes.largest_face);
      result.max_divergence = maximum(result.max_divergence, sizes.divergence);
    });
    for (const Particle& particle : state_->particles) physics::survey_particle(particle, sums);
    result.sums = sums.take();
    return result;
  }

  Tallies take_books() override { return state_ ? state_->books.take() : Tallies(book_slots); }
  void finish_work() override {}
  Inspection* inspection() override { return nullptr; }

  void open_window(const BlockTree& tree, const Window& window) {
    tree_ = tree;
    state_.emplace(settings_, Levels(tree, window));
    state_->books = Tally(0);
  }

  State& state() { return *state_; }

 private:
  const Geometry& geometry() const { return settings_.mesh.geometry; }
  int fields() const { return settings_.cell_values() + (holds_sink_potential() ? 1 : 0); }

  // From `first` on.
  void load_fields(int first, const CellSource& source) {
    std::vector<double> values(tree().box(0).count() * (fields() - first));
    for (int node = 0; node < tree().size(); ++node) {
      if (!tree()[node].is_leaf()) continue;
      one_rank_.together([&] { source(tree()[node].level, tree().box(node), values.data()); });
      pair_with_buffer(node, first, values, [](double& in_mesh, double& in_buffer) { in_mesh = in_buffer; });
    }
    find_accelerations(*state_);
  }

  template <class Visit>
  void for_each_leaf(Visit&& visit) {
    state_->levels.for_each_leaf([&](int level, const Int3& index) { visit(level, index, state_->gas[level](index)); });
  }

  template <class Pair>
  void pair_with_buffer(int node, int first, std::vector<double>& values, Pair pair) {
    const Box box = tree().box(node);
    const int level = tree()[node].level;
    int n = 0;
    for (Field* array : {&state_->gas, &state_->fields, &state_->potential, &state_->sink_potential})
      for (int own = 0; !array->empty() && own < (*array)[0].fields() && n < fields(); ++own, ++n)
        if (n >= first)
          for_each_cell(box, [&](const Int3& cell) {
            pair((*array)[level](cell)[own], values[(n - first) * box.count() + box.offset(cell)]);
          });
  }

  Settings settings_;
  physics::Thermal thermal_;
  physics::Limits limits_;
  Communicator one_rank_;
  std::optional<BlockTree> tree_;
  std::optional<State> state_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Settings& settings) { return std::make_unique<ReferenceEngine>(settings); }

std::unique_ptr<Engine> make_engine(const Settings& settings, const BlockTree& tree, const Window& window) {
  auto engine = std::make_unique<ReferenceEngine>(settings);
  engine->open_window(tree, window);
  return engine;
}

State* state_of(Engine& engine) {
  auto* own = dynamic_cast<ReferenceEngine*>(&engine.unwrapped());
  return own != nullptr ? &own->state() : nullptr;
}

}  // namespace bettong::reference
