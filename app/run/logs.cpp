#include "app/run/logs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "app/run/reports.hpp"

namespace bettong::app {
namespace {

constexpr const char* sinks_header = "step,time,id,mass,accretion_rate,x,y,z,vx,vy,vz,spin_x,spin_y,spin_z";

std::vector<Particle> all_sinks(Simulation& simulation) {
  if (!simulation.has_sinks()) return {};
  return gather_by_id(simulation.engine().particles_of(Kind::sink), simulation.engine().ranks());
}

}  // namespace

RunLogs::RunLogs(const RunFolder& folder, Simulation& simulation, const LogHashes& expected)
    : simulation_(simulation), ranks_(simulation.engine().ranks()) {
  const Settings& settings = simulation.settings();
  const bool may_have_sinks = simulation.may_have_sinks();
  const bool may_have_events =
      may_have_sinks || settings.star_formation.enabled ||
      simulation.progress.ledger.current[survey_slot::particle_count + static_cast<int>(Kind::star)].rounded() > 0;
  const auto open = [&](const std::filesystem::path& path, const std::string& header) {
    const std::string name = path.filename().string();
    StepLog::Continuation continuation;
    if (expected.count(name) > 0) continuation.expected = expected.at(name);
    return &logs_.try_emplace(name, path, header, simulation.progress.step, continuation).first->second;
  };
  ranks_.on_root([&] {
    history_ = open(folder.history(), history_header());
    if (may_have_sinks || exists(folder.sinks())) sinks_ = open(folder.sinks(), sinks_header);
    if (may_have_events || exists(folder.events())) events_ = open(folder.events(), events_header);
    if (settings.output.digests)
      digests_ = open(folder.digests(),
                      fmt::format("step,stage,{},particles", fmt::join(simulation.lasting_field_names(), ",")));
  });
  if (settings.output.digests) simulation.after_stage = [this](const std::string& stage) { note_digests(stage); };
  if (may_have_events)
    simulation.on_events = [this](const std::vector<Event>& mine) {
      const std::vector<Event> all = gather_events(mine, ranks_);
      new_events_.insert(new_events_.end(), all.begin(), all.end());
      has_events_ = true;
    };
}

void RunLogs::note_digests(const std::string& stage) {
  digest_rows_.push_back(fmt::format("{},{}", stage, fmt::join(simulation_.digests_by_field(), ",")));
}

void RunLogs::write_start(const Survey& survey) {
  if (simulation_.settings().output.digests) note_digests("start");
  write_step(survey);
}

void RunLogs::write_step(const std::optional<Survey>& survey) {
  if (!survey && digest_rows_.empty() && !has_events_) return;
  const Progress& progress = simulation_.progress;
  const std::vector<Particle> sinks = survey ? all_sinks(simulation_) : std::vector<Particle>{};
  ranks_.on_root([&] {
    for (const std::string& row : digest_rows_) digests_->append(progress.step, row);
    for (const Event& event : new_events_) events_->append(progress.step, event_row(event));
    if (survey) history_->append(progress.step, history_row(simulation_, *survey));
    for (const Particle& p : sinks)
      sinks_->append(progress.step,
                     fmt::format("{},{},{},{},{},{},{},{},{},{},{},{},{}", progress.time, p.id, p.mass,
                                 p.accretion_rate, p.position.x, p.position.y, p.position.z, p.velocity.x, p.velocity.y,
                                 p.velocity.z, p.spin.x, p.spin.y, p.spin.z));
  });
  digest_rows_.clear();
  new_events_ = std::vector<Event>();
  has_events_ = false;
}

void RunLogs::sync() const {
  ranks_.on_root([&] {
    for (const auto& [name, log] : logs_) log.sync();
  });
}

LogHashes RunLogs::hashes_up_to(std::int64_t step) {
  LogHashes hashes;
  for (auto& [name, log] : logs_) hashes[name] = log.hash_up_to(step);
  return hashes;
}

std::vector<std::string> RunLogs::damage() const {
  std::vector<std::string> texts;
  for (const auto& [name, log] : logs_)
    if (!log.damage().empty()) texts.push_back(log.damage());
  return texts;
}

std::vector<std::string> RunLogs::notices() const {
  std::vector<std::string> texts;
  for (const auto& [name, log] : logs_)
    if (!log.notice().empty()) texts.push_back(log.notice());
  return texts;
}

}  // namespace bettong::app
