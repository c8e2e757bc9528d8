#include "gpu/engine.hpp"

#include "gpu/inspection.hpp"
#include "gpu/mesh/block_io.hpp"
#include "gpu/operators.hpp"

namespace bettong::gpu {
namespace {

// A CPU that runs the device's loops also sends its messages as a device would.
bool needs_no_host_copy(const LayoutSettings& layout) {
  if (device_is_host() && layout.loops == Loops::native) return true;
  return layout.detect_device_buffers ? MpiRanks::accepts_gpu_memory() : layout.device_buffers;
}

class KokkosEngine final : public StrictEngine {
 public:
  KokkosEngine(Settings settings, const MpiRanks& ranks)
      : settings_(std::move(settings)),
        ranks_(ranks),
        cooling_table_(settings_.cooling_table.values),
        thermal_(settings_, cooling_table_.data()),
        limits_(settings_, thermal_),
        state_(settings_),
        inspection_(state_) {
    ranks.use_device_buffers(needs_no_host_copy(settings_.layout));
  }

  const Communicator& ranks() const override { return ranks_; }
  const BlockTree& tree() const override { return state_.mesh().tree(); }

  void load(const BlockTree& tree, const CellSource& source) override {
    Partition partition(tree, ranks_.rank(), ranks_.size());
    state_.grid.reset();
    ranks_.together([&] {
      state_.grid = std::make_unique<Grid>(std::move(partition), settings_, ranks_);
      load_fields(stored_fields(), source);
    });
    state_.particles = Particles(settings_.layout.shuffle_particles, settings_.declared.columns.size());
    state_.particles.settle(state_.mesh());
    open_clouds(state_);
    find_accelerations(state_);
  }

  bool holds_sink_potential() const override { return state_.grid && state_.grid->holds_sink_potential(); }
  void load_sink_potential(const CellSource& source) override {
    ranks_.together([&] { load_fields({state_.grid->held_sink_potential()}, source); });
    find_accelerations(state_);
  }

  void replace_sinks(const std::vector<Particle>& sinks) override { gpu::replace_sinks(state_, sinks); }

  void add_particles(std::vector<Particle> particles) override {
    const bool covered = clouds_cover(state_, particles);
    state_.particles.add(state_.mesh(), std::move(particles));
    if (!covered) open_clouds(state_);
  }

  void visit_blocks(Nodes which, const BlockVisitor& visit) override { visit_fields(stored_fields(), which, visit); }

  void visit_physical_energy(Nodes which, const BlockVisitor& visit) override {
    const DeviceArray<double> energy = find_physical_energy(state_);
    visit_fields({{energy.data(), tree().block_size(), 1}}, which, visit);
  }

  std::vector<Particle> particles() const override { return state_.particles.read(); }
  std::vector<Particle> particles_of(Kind kind) const override { return state_.particles.read_kind(kind); }
  std::vector<Particle> stars_due(double time) const override { return state_.particles.read_stars_due(time); }

  void visit_particles(const ParticleVisitor& visit) const override {
    for (int slot = 0; slot < state_.mesh().leaves(); ++slot)
      if (state_.particles.count_in(slot) > 0)
        visit(state_.mesh().partition().nodes()[slot], state_.particles.read_slot(slot));
  }

  Speeds speeds() override { return find_speeds(state_); }
  PoissonResult solve_poisson() override { return gpu::solve_poisson(state_); }
  void kick(double dt) override { gpu::kick(state_, dt); }
  void drift(double dt) override { drift_particles(state_, dt); }
  void coast(double dt) override { drift_particles(state_, dt, false); }
  void open_work() override {
    if (Grid& grid = *state_.grid; grid.work) grid.work->open(grid.solver(), grid.hydro);
  }
  void settle_work() override {
    if (Grid& grid = *state_.grid; grid.work)
      grid.work->settle(grid.solver(), grid.hydro, grid.gas(), state_.books.view());
  }
  double potential_energy(PairCount pairs) override { return gpu::potential_energy(state_, pairs); }
  void cool(double dt) override { cool_gas(state_, thermal_, dt); }
  void answer(const DeprecatedCall& call) override { run_kernel(state_, call); }

  bool advance_gas(double dt, bool allow_floors) override {
    return state_.grid->hydro.advance(state_.grid->gas_array, dt, allow_floors, state_.books.view());
  }

  void limit_after_hydro() override {
    if (!state_.grid->hydro.left_gas_above_floor() || limits_.bounds_heat()) apply_limits();
  }
  void apply_limits() override { gpu::apply_limits(state_, limits_); }
  void accrete(double dt) override { gpu::accrete(state_, dt); }
  double next_explosion(double time) override { return gpu::next_explosion(state_, time); }
  void explode(double time) override { explode_stars(state_, time); }
  std::vector<Particle> create_sinks(double time) override { return gpu::create_sinks(state_, time); }
  std::vector<Cradle> take_star_forming_gas(std::int64_t step, double dt) override {
    return gpu::take_star_forming_gas(state_, step, dt);
  }
  std::vector<LeafFlags> flag_leaves() override { return gpu::flag_leaves(state_); }
  std::vector<LeafFlags> flag_own_leaves() override { return gpu::flag_own_leaves(state_); }
  void regrid(const BlockTree& tree) override { gpu::regrid(state_, tree); }
  Survey survey() override { return take_survey(state_, thermal_); }
  Tallies take_books() override {
    Tallies books = state_.books.take();
    for (int slot = 0; slot < book_slots; ++slot)
      for (const double term : std::exchange(state_.host_books[slot], {}).terms()) books[slot].push_back(term);
    return books;
  }
  void finish_work() override { fence(); }
  Inspection* inspection() override { return &inspection_; }

  State& state() { return state_; }

 private:
  std::vector<double> block_buffer() const {
    return std::vector<double>(tree().box(0).count() * (settings_.cell_values() + 1));
  }

  void visit_fields(const std::vector<BlockField>& leaves, Nodes which, const BlockVisitor& visit) const {
    const Mesh& mesh = state_.mesh();
    std::vector<DeviceArray<double>> split(leaves.size());
    for (std::size_t n = 0; n < leaves.size() && which == Nodes::all; ++n)
      split[n] = restrict_to_split_nodes(mesh, leaves[n]);
    ranks_.together([&] {
      std::vector<double> values = block_buffer();
      for (int node = mesh.partition().first_node(); node < mesh.partition().end_node(); ++node) {
        const int slot = mesh.partition().slot(node);
        if (which == Nodes::leaves && slot >= mesh.leaves()) continue;
        double* next = values.data();
        for (std::size_t n = 0; n < leaves.size(); ++n) {
          if (slot < mesh.leaves())
            read_block(leaves[n], slot, next);
          else
            read_block({split[n].data(), leaves[n].size, leaves[n].fields}, slot - mesh.leaves(), next);
          next += leaves[n].fields * tree().box(0).count();
        }
        visit(node, values.data());
      }
    });
  }

  void load_fields(const std::vector<BlockField>& fields, const CellSource& source) {
    std::vector<double> values = block_buffer();
    for (int slot = 0; slot < state_.mesh().leaves(); ++slot) {
      const int node = state_.mesh().partition().nodes()[slot];
      source(tree()[node].level, tree().box(node), values.data());
      double* next = values.data();
      for (const BlockField& stored : fields) {
        write_block(stored, slot, next);
        next += stored.fields * tree().box(0).count();
      }
    }
  }

  // In the order of Settings::cell_values.
  std::vector<BlockField> stored_fields() const {
    std::vector<BlockField> fields = {state_.grid->gas()};
    if (state_.grid->declared) fields.push_back(state_.grid->fields());
    if (state_.grid->self_gravity) fields.push_back(state_.grid->potential());
    if (holds_sink_potential()) fields.push_back(state_.grid->sink_potential());
    return fields;
  }

  Settings settings_;
  const MpiRanks& ranks_;
  DeviceArray<double> cooling_table_;
  physics::Thermal thermal_;
  physics::Limits limits_;
  State state_;
  StateInspection inspection_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Settings& settings, const MpiRanks& ranks) {
  return std::make_unique<KokkosEngine>(settings, ranks);
}

State* state_of(Engine& engine) {
  auto* own = dynamic_cast<KokkosEngine*>(&engine.unwrapped());
  return own != nullptr ? &own->state() : nullptr;
}

}  // namespace bettong::gpu
