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
  void cool(double dt) override;
  Tallies survey_driving(std::int64_t update) override;
  void drive(const Real3& mean, double gain) override;
  bool advance_gas(double dt, bool allow_floors) override;
  void apply_limits() override;
  void accrete(double dt) override;
  void explode(double time) override;
  std::vector<Particle> create_sinks(double time) override;
  std::vector<Cradle> take_star_forming_gas(std::int64_t step, double dt) override;
  std::vector<LeafFlags> flag_own_leaves() override;
  void regrid(const BlockTree& tree) override;
  void interact(const AnyInteraction& interaction) override { auditor_.around_interaction(interaction); }

 private:
  std::unique_ptr<Engine> engine_;
  const Settings& settings_;
  Auditor auditor_;
  std::int64_t driving_update_ = 0;
};

}  // namespace bettong::app::audit
