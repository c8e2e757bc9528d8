// An engine that hands every call to another. The audit and other views of an engine override some.
#pragma once

#include "core/engine.hpp"

namespace bettong::app {

class ForwardingEngine : public StrictEngine {
 public:
  explicit ForwardingEngine(Engine& inner) : inner_(inner) {}

  const Communicator& ranks() const override { return inner_.ranks(); }
  const BlockTree& tree() const override { return inner_.tree(); }
  void load(const BlockTree& tree, const CellSource& source) override { inner_.load(tree, source); }
  void add_particles(std::vector<Particle> particles) override { inner_.add_particles(std::move(particles)); }
  void replace_sinks(const std::vector<Particle>& sinks) override { inner_.replace_sinks(sinks); }
  bool holds_sink_potential() const override { return inner_.holds_sink_potential(); }
  void load_sink_potential(const CellSource& source) override { inner_.load_sink_potential(source); }
  void visit_blocks(Nodes which, const BlockVisitor& visit) override { inner_.visit_blocks(which, visit); }
  void visit_physical_energy(Nodes which, const BlockVisitor& visit) override {
    inner_.visit_physical_energy(which, visit);
  }
  std::vector<Particle> particles() const override { return inner_.particles(); }
  std::vector<Particle> particles_of(Kind kind) const override { return inner_.particles_of(kind); }
  void visit_particles(const ParticleVisitor& visit) const override { inner_.visit_particles(visit); }
  Speeds speeds() override { return inner_.speeds(); }
  PoissonResult solve_poisson() override { return inner_.solve_poisson(); }
  void kick(double dt) override { inner_.kick(dt); }
  void drift(double dt) override { inner_.drift(dt); }
  void coast(double dt) override { inner_.coast(dt); }
  void open_work() override { inner_.open_work(); }
  void settle_work() override { inner_.settle_work(); }
  void cool(double dt) override { inner_.cool(dt); }
  void answer(const DeprecatedCall& call) override { inner_.answer(call); }
  bool advance_gas(double dt, bool allow_floors) override { return inner_.advance_gas(dt, allow_floors); }
  void apply_limits() override { inner_.apply_limits(); }
  void limit_after_hydro() override { inner_.limit_after_hydro(); }
  void accrete(double dt) override { inner_.accrete(dt); }
  double next_explosion(double time) override { return inner_.next_explosion(time); }
  std::vector<Particle> stars_due(double time) const override { return inner_.stars_due(time); }
  void explode(double time) override { inner_.explode(time); }
  std::vector<Particle> create_sinks(double time) override { return inner_.create_sinks(time); }
  std::vector<Cradle> take_star_forming_gas(std::int64_t step, double dt) override {
    return inner_.take_star_forming_gas(step, dt);
  }
  std::vector<LeafFlags> flag_leaves() override { return inner_.flag_leaves(); }
  std::vector<LeafFlags> flag_own_leaves() override { return inner_.flag_own_leaves(); }
  void regrid(const BlockTree& tree) override { inner_.regrid(tree); }
  Survey survey() override { return inner_.survey(); }
  double potential_energy(PairCount pairs) override { return inner_.potential_energy(pairs); }
  Tallies take_books() override { return inner_.take_books(); }
  void finish_work() override { inner_.finish_work(); }
  Inspection* inspection() override { return inner_.inspection(); }
  Engine& unwrapped() override { return inner_.unwrapped(); }
  void interact(const AnyOperator& op) override { inner_.interact(op); }
  double longest_step(const AnyOperator& limit) override { return inner_.longest_step(limit); }

 protected:
  Engine& inner() const { return inner_; }

 private:
  Engine& inner_;
};

}  // namespace bettong::app
