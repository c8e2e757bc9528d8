#include "app/commands/replay.hpp"

#include <fmt/format.h>

#include <utility>

#include "app/commands.hpp"
#include "app/commands/other_editions.hpp"
#include "app/run/case_changes.hpp"
#include "app/run/checkpoint.hpp"
#include "app/run/memory_estimate.hpp"

namespace bettong::app {

namespace fs = std::filesystem;

fs::path Replay::new_scratch_name() {
  if (!scratch_) scratch_.emplace(ranks_);
  return scratch_->path() / std::to_string(++scratch_names_);
}

std::vector<std::string> Replay::overrides_of(const Leg& leg) {
  std::vector<std::string> overrides;
  for (const InputFile& input : leg.inputs) {
    if (leg.kind == Leg::Kind::start && legs_ > 0 && is_initial_key(input.key)) continue;  // only the start reads it
    const std::optional<fs::path> path = inputs_.find(input);
    if (!path)
      throw CannotConfirm(
          fmt::format("it needs the {} that the run read, {}, which is missing or has changed. Put it there, or into "
                      "the run's folder.",
                      input.key, input.path));
    overrides.push_back(input.key + "=" + io::quoted_for_case(path->string()));
  }
  return overrides;
}

void Replay::make_simulation(const Leg& leg) {
  const std::vector<std::string> overrides = overrides_of(leg);
  simulation_.reset();
  ranks_.together([&] { case_ = read_case(io::CaseFile(leg.the_case, "the run's case", overrides)); });
  simulation_.emplace(*case_, make_engine(engine_, case_->settings, ranks_));
  simulation_->available_memory = available_memory(ranks_);
}

void Replay::begin_at_start(const Leg& first) {
  if (first.kind != Leg::Kind::start)
    throw CannotConfirm("the run began before snapshots had a lineage, so only a snapshot can start it.");
  if (first.edition != edition)
    throw CannotConfirm(fmt::format("it began under edition {}, whose program can repeat that. {}", first.edition,
                                    how_to_get_edition(first.edition)));
  step_ = 0;
  legs_ = 0;
  make_simulation(first);
  simulation_->start();
  legs_ = 1;
}

void Replay::begin_at(const fs::path& snapshot, std::int64_t step, std::size_t legs) {
  simulation_.reset();
  snapshot_ = snapshot;
  step_ = step;
  legs_ = legs;
}

void Replay::restore(const Leg& leg) {
  make_simulation(leg);
  restore_snapshot(snapshot_, *simulation_);
}

void Replay::store() {
  if (!simulation_) return;
  const fs::path last = std::exchange(snapshot_, new_scratch_name());
  ranks_.on_root([&] {
    if (last.parent_path() == scratch_->path()) fs::remove_all(last);
  });
  save_snapshot(snapshot_, *simulation_);
  simulation_.reset();
}

void Replay::run_other_edition(std::int64_t step, const Leg& leg) {
  store();
  const std::vector<std::string> overrides = overrides_of(leg);
  const RunFolder folder(new_scratch_name());
  std::string trouble;
  ranks_.on_root([&] {
    const std::optional<fs::path> program = find_edition(leg.edition);
    if (!program) {
      trouble = fmt::format(
          "up to step {} this run is of edition {} of the numerics, and needs that edition's "
          "program. {}",
          step, leg.edition, how_to_get_edition(leg.edition));
      return;
    }
    const std::string case_path = folder.path().string() + ".toml";
    io::replace_file(case_path, leg.the_case);
    std::vector<std::string> arguments = {"run",       case_path,          "--output", folder.path().string(),
                                          "--restart", snapshot_.string(), "--engine", engine_};
    for (const std::string& assignment : overrides) arguments.push_back("--set=" + assignment);
    arguments.push_back(fmt::format("--set=time.max_steps={}", step));
    std::string printed;
    if (run_apart(*program, arguments, &printed) != 0 || !exists(folder.snapshot(step)))
      trouble = fmt::format("edition {} did not reach step {} under the case that it had there.", leg.edition, step);
  });
  if (trouble = ranks_.gather_bytes(trouble); !trouble.empty()) throw CannotConfirm(trouble);
  snapshot_ = folder.snapshot(step);
}

void Replay::run_until(std::int64_t step, const Leg& leg) {
  if (step <= step_) return;
  step_ = step;
  if (leg.edition != edition) return run_other_edition(step, leg);
  if (!simulation_) restore(leg);
  while (simulation_->progress.step < step && !simulation_->is_finished()) simulation_->step();
}

void Replay::begin_leg(const Leg& leg) {
  store();
  if (leg.kind != Leg::Kind::resample) {
    if (leg.edition == edition) restore(leg);
    return;
  }
  if (leg.edition != edition)
    throw CannotConfirm(fmt::format("it was resampled under edition {}, whose program can repeat that.", leg.edition));
  const fs::path coarse = std::exchange(snapshot_, new_scratch_name());
  resample(coarse, snapshot_, ranks_);
}

std::string Replay::digest_at(std::int64_t step, const std::vector<Leg>& legs) {
  for (; legs_ < legs.size(); ++legs_) {
    const Leg &before = legs[legs_ - 1], &next = legs[legs_];
    run_until(next.step, before);
    if (before.kind == Leg::Kind::unrecorded && present_digest() != next.digest)
      throw CannotConfirm(fmt::format(
          "up to step {} the run has no lineage, and the case that it had there does not give its digest. Its keys "
          "may have changed before.",
          next.step));
    begin_leg(next);
  }
  run_until(step, legs.back());
  return present_digest();
}

std::string Replay::present_digest() {
  return simulation_ ? simulation_->digest() : facts_of_snapshot(snapshot_).digest;
}

}  // namespace bettong::app
