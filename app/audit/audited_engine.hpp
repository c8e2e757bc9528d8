// An engine whose stages pass before an Auditor.
#pragma once

#include <memory>

#include "app/audit/auditor.hpp"
#include "app/run/forwarding_engine.hpp"

namespace bettong::app::audit {

class AuditedEngine final : public ForwardingEngine {
 public:
  AuditedEngine(std::unique_ptr<Engine> engine, const Settings& settings)
      : ForwardingEngine(*engine), engine_(std::move(engine)), settings_(settings), auditor_(*engine_, settings) {}

  Auditor& auditor() { return auditor_; }

  Speeds speeds() override;
  PoissonResult solve_poisson() override;
  void kick(double dt) override;
  void drift(double dt) override;
  void open_work() override;
  void settle_work() override;
  bool advance_gas(double dt, bool allow_floors) override;
  void apply_limits() override;
  void limit_after_hydro() override;
  std::vector<Particle> create_sinks(double time) override;
  std::vector<Cradle> take_star_forming_gas(std::int64_t step, double dt) override;
  std::vector<LeafFlags> flag_own_leaves() override;
  void regrid(const BlockTree& tree) override;
  void interact(const AnyOperator& op) override { auditor_.around_operator(op); }
  double longest_step(const AnyOperator& limit) override { return auditor_.around_step_limit(limit); }

 private:
  std::unique_ptr<Engine> engine_;
  const Settings& settings_;
  Auditor auditor_;
};

}  // namespace bettong::app::audit
