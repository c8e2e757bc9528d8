// Decides which stages of a run are sampled, and has the reference engine judge the samples. Every member is
// collective.
#pragma once

#include <map>
#include <set>

#include "app/audit/draw.hpp"
#include "app/audit/sample_file.hpp"
#include "app/audit/sampler.hpp"
#include "core/error.hpp"

namespace bettong::app::audit {

class Auditor {
 public:
  // The engine has an Inspection.
  Auditor(Engine& engine, const Settings& settings);

  // Steps count from zero. Outside these two nothing is audited.
  void begin_step(std::int64_t step);
  std::map<std::string, Counts> end_step();  // on the root

  // For the replay of its interactions.
  void begin_action(const std::string& name, double time, double dt) { action_ = {name, time, dt}; }

  // A stage that had nothing to do in an audited step is audited when it next has.
  bool is_due(Stage stage) const { return audits_step_ || (is_in_step_ && waiting_.count(stage) > 0); }

  // Runs `work` between the two halves of its samples. `finish` adds to each what only the caller knows.
  // All of these throw RunError at a mismatch.
  void around(Stage stage, const Arguments& arguments, const std::function<void()>& work,
              const AnyOperator& acting = {}, const std::function<void(Sample&)>& finish = {});
  bool around_hydro(double dt, const std::function<bool()>& work);
  void around_speeds(const std::function<void()>& work);
  void around_solve(const std::function<void()>& work);
  void around_regrid(const BlockTree& tree, const std::function<void()>& work);
  void around_operator(const AnyOperator& op);
  double around_step_limit(const AnyOperator& limit);

  const std::optional<Finding>& finding() const { return finding_; }  // whole on the root
  double seconds() const { return seconds_; }

 private:
  void timed(const std::function<void()>& work);
  const std::vector<Tile>& tiles();
  std::vector<Sample> open(Stage stage, const Arguments& arguments, const AnyOperator& acting);
  void watch_sums(const std::vector<Sample>& samples);
  void close(std::vector<Sample>& samples, const AnyOperator& acting = {},
             const std::function<void(Sample&)>& finish = {}, const BlockTree* old_tree = nullptr);
  void judge(Sample& sample, const Trees& trees, const AnyOperator& acting);
  void check_speeds(const Speeds& speeds, const std::vector<LimitingCell>& mine);
  void check_part(const SolvedPart& part);
  void plant_in_result(const Sample& sample);
  int leaf_of(const Tile& tile) const { return engine_.tree().covering_node(tile.level, tile.cells.begin); }
  bool owns(const Tile& tile) const { return inspection_.owner(leaf_of(tile)) == engine_.ranks().rank(); }

  Engine& engine_;
  Inspection& inspection_;
  const Settings& settings_;
  Sampler sampler_;
  std::optional<Draw> draw_;
  std::vector<Tile> tiles_;  // of this step and tree
  std::int64_t step_ = 0;
  bool is_in_step_ = false, audits_step_ = false, hydro_was_halved_ = false, has_seen_cycle_ = false;
  std::set<Stage> waiting_;
  std::set<std::string> has_acted_;  // the interactions that have been sampled at work since the last audited step
  ActionCall action_;
  std::map<std::string, Counts> counts_;
  std::optional<Finding> finding_;
  double seconds_ = 0;
  std::string planted_;  // see docs/testing.md
};

}  // namespace bettong::app::audit
