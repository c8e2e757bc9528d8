#include "app/audit/recompute.hpp"

#include <algorithm>

#include "app/audit/comparison.hpp"
#include "app/audit/cycle_samples.hpp"
#include "reference_cpu/engine.hpp"
#include "reference_cpu/gas.hpp"
#include "reference_cpu/gravity.hpp"
#include "reference_cpu/mesh.hpp"
#include "reference_cpu/poisson.hpp"
#include "reference_cpu/rates.hpp"
#include "reference_cpu/sum_check.hpp"

namespace bettong::app::audit {

namespace {

using reference::Field;

class Repeat {
 public:
  Repeat(const Sample& sample, const Settings& settings, const Trees& trees)
      : sample_(sample),
        given_(sample.arguments),
        trees_(trees),
        engine_(reference::make_engine(settings, trees.before, sample.window)),
        state_(*reference::state_of(*engine_)),
        sums_(trees.before, settings.sum, sample.sums),
        compare_(sample, settings) {
    load(Held::gas, state_.gas);
    load(Held::potential, state_.potential);
    load(Held::sink_potential, state_.sink_potential);
    load(Held::acceleration, state_.acceleration);
    load(Held::acceleration_of_sinks, state_.acceleration_of_sinks);
    load(Held::scratch, state_.scratch);
    load(Held::mask, state_.mask);
    load(Held::declared, state_.fields);
    load(Held::transient, state_.transient);
    state_.particles = sample.particles;
    if (settings.sum.mode != SumMode::exact) state_.other_sums = &sums_;
  }

  Verdict run(const AnyOperator& op) {
    switch (sample_.stage) {
      case Stage::hydro:
        hydro();
        break;
      case Stage::limits:
        engine_->apply_limits();
        break;
      case Stage::acceleration:
        reference::find_accelerations(state_);
        break;
      case Stage::open_work:
        engine_->open_work();
        compare_.cells(Held::work_potential, state_.work->potential);
        break;
      case Stage::kick:
        kick();
        break;
      case Stage::settle_work:
        load_work();
        engine_->settle_work();
        break;
      case Stage::drift:
        engine_->drift(given_.dt);
        break;
      case Stage::mass_deposit:
        reference::deposit_mass(state_, given_.of_sinks != 0 ? physics::Clouds::sinks : physics::Clouds::others);
        break;
      case Stage::poisson:
        poisson();
        break;
      case Stage::interaction:
      case Stage::on_cells:
        op.run(*engine_);
        break;
      case Stage::step_limit:
        compare_.step_limit(op.measure(*engine_));
        break;
      case Stage::sink_creation:
        state_.particles = engine_->create_sinks(given_.time);
        break;
      case Stage::star_formation:
        compare_.cradles(engine_->take_star_forming_gas(given_.count, given_.dt));
        break;
      case Stage::flags:
        flags();
        break;
      case Stage::regrid:
        regrid();
        break;
      case Stage::time_step:
        time_step();
        break;
      case Stage::smoothing:  // see recompute_cycle
      case Stage::restriction:
      case Stage::prolongation:
        break;
    }
    if (state_.other_sums != nullptr) compare_.sums(sums_);
    compare_.cells(Held::gas, state_.gas);
    compare_.cells(Held::potential, state_.potential);
    compare_.cells(Held::sink_potential, state_.sink_potential);
    compare_.cells(Held::acceleration, state_.acceleration);
    compare_.cells(Held::acceleration_of_sinks, state_.acceleration_of_sinks);
    compare_.cells(Held::scratch, state_.scratch);
    compare_.cells(Held::mask, state_.mask);
    compare_.cells(Held::declared, state_.fields);
    compare_.cells(Held::transient, state_.transient);
    if (sample_.stage != Stage::mass_deposit && sample_.stage != Stage::flags)
      compare_.particles(state_.particles, sample_.stage == Stage::drift);
    return compare_.verdict();
  }

 private:
  // Leaves the field alone if the sample has nothing of it.
  void load(Held what, Field& field) const {
    const int fields = fields_of(what, state_.settings);
    for (const Patch& patch : sample_.inputs) {
      if (patch.place.what != what) continue;
      if (field.empty()) field = state_.levels.new_field(fields);
      const double* value = patch.values.data();
      for_each_cell(patch.place.cells, [&](const Int3& cell) {
        std::copy_n(value, fields, field[patch.place.level](cell).first);
        value += fields;
      });
    }
  }

  Field loaded(Held what) const {
    Field field =
        state_.levels.new_field(fields_of(what, state_.settings), 0, is_gas(what) && state_.settings.gas.is_magnetic);
    load(what, field);
    return field;
  }

  // Calls pair(in the work's layout, in that of Held::flow).
  template <class Pair>
  void pair_flow(Field& flow, Pair pair) {
    state_.levels.for_each_leaf([&](int level, const Int3& cell) {
      reference::for_each_face(cell, [&](int axis, int outward, const Int3& /*neighbour*/, const Int3& face) {
        pair(state_.work->moved[axis][level](face)[0], flow[level](cell)[2 * axis + (outward > 0 ? 1 : 0)]);
      });
    });
  }

  void load_work() {
    const Field faces = state_.levels.new_field(1, 1);
    state_.work =
        reference::Work{loaded(Held::work_potential), loaded(Held::excess), {faces, faces, faces}, loaded(Held::marks)};
    Field flow = loaded(Held::flow);
    pair_flow(flow, [](double& moved, double given) { moved = given; });
  }

  void hydro() {
    load(Held::gas_before_hydro, state_.gas);
    load(Held::work_potential, state_.work.emplace().potential);
    if (given_.whole_flow != 0) state_.work->moved.fill(state_.levels.new_field(1, 1));
    reference::HydroStages stages = reference::repeat_hydro(
        state_, {loaded(Held::marks), loaded(Held::first_stage), loaded(Held::second_stage)}, given_.dt);
    compare_.cells(Held::marks, stages.marks);
    compare_.cells(Held::first_stage, stages.first);
    compare_.cells(Held::second_stage, stages.second);
    state_.gas = std::move(stages.last());
    if (given_.whole_flow == 0) return;
    compare_.cells(Held::gas, state_.gas);
    Field flow = state_.levels.new_field(6);
    pair_flow(flow, [](double moved, double& own) { own = moved; });
    compare_.cells(Held::flow, flow);
  }

  void kick() {
    if (state_.settings.has_gravity_work()) state_.work.emplace().excess = loaded(Held::excess);
    if (!state_.acceleration_of_sinks.empty())
      state_.sink_potential = state_.levels.new_field(1);  // so sinks feel their own
    engine_->kick(given_.dt);
    if (state_.work) compare_.cells(Held::excess, state_.work->excess);
  }

  void poisson() {
    const Field on_walls = loaded(Held::walls);
    compare_.poisson(
        reference::residuals_of(state_.levels, state_.scratch, given_.background,
                                given_.of_sinks != 0 ? loaded(Held::sink_potential) : state_.potential, on_walls),
        on_walls);
  }

  void time_step() {
    Field rates = state_.levels.new_field(2);
    const int level = sample_.tile.level;
    for_each_cell(sample_.tile.cells, [&](const Int3& cell) {
      std::tie(rates[level](cell)[0], rates[level](cell)[1]) = reference::rates_of_cell(state_, level, cell);
    });
    compare_.cells(Held::rates, rates);
    compare_.speeds(rates);
  }

  void flags() {
    const int leaf = trees_.before.covering_node(sample_.tile.level, sample_.tile.cells.begin);
    for (const LeafFlags& own : engine_->flag_own_leaves())
      if (own.node == leaf) compare_.flags(own);
  }

  void regrid() {
    if (trees_.after == trees_.before) return;  // the ranks were only balanced
    std::vector<Box> worked(sample_.tile.level + 1);
    worked.back() = sample_.tile.cells;
    if (state_.settings.gas.is_magnetic) {  // a face is agreed on with the cell across it
      worked.push_back(
          reference::existing_part(trees_.after, sample_.tile.level + 1, sample_.tile.cells.refined().grown(2)));
      worked[sample_.tile.level] =
          reference::existing_part(trees_.after, sample_.tile.level, sample_.tile.cells.grown(2));
    }
    reference::regrid(state_, {trees_.after, reference::make_window(trees_.after, worked, 0)});
  }

  const Sample& sample_;
  const Arguments& given_;
  const Trees& trees_;
  std::unique_ptr<Engine> engine_;
  reference::State& state_;
  reference::SumCheck sums_;
  Comparison compare_;
};

}  // namespace

Verdict recompute(const Sample& sample, const Settings& settings, const Trees& trees, const AnyOperator& op) {
  if (is_part_of_cycle(sample.stage)) return recompute_cycle(sample);
  return Repeat(sample, settings, trees).run(op);
}

}  // namespace bettong::app::audit
