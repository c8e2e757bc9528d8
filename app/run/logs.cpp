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

RunLogs::RunLogs(const RunFolder& folder, Simulation& simulation)
    : simulation_(simulation), ranks_(simulation.engine().ranks()) {
  const bool logs_digests = simulation.settings().output.digests;
  const std::int64_t step = simulation.progress.step;
  ranks_.on_root([&] {
    history_.emplace(folder.history(), history_header(), step);
    if (simulation.has_sinks() || simulation.settings().sink.create || !simulation.the_case().actions.empty())
      sinks_.emplace(folder.sinks(), sinks_header, step);
    if (logs_digests)
      digests_.emplace(folder.digests(),
                       fmt::format("step,stage,{},particles", fmt::join(simulation.lasting_field_names(), ",")), step);
  });
  if (logs_digests) simulation.after_stage = [this](const std::string& stage) { note_digests(stage); };
}

void RunLogs::note_digests(const std::string& stage) {
  digest_rows_.push_back(fmt::format("{},{}", stage, fmt::join(simulation_.digests_by_field(), ",")));
}

void RunLogs::write_start(const Survey& survey) {
  if (simulation_.settings().output.digests) note_digests("start");
  write_step(survey);
}

void RunLogs::write_step(const std::optional<Survey>& survey) {
  if (!survey && digest_rows_.empty()) return;
  const Progress& progress = simulation_.progress;
  const std::vector<Particle> sinks = survey ? all_sinks(simulation_) : std::vector<Particle>{};
  ranks_.on_root([&] {
    for (const std::string& row : digest_rows_) digests_->append(progress.step, row);
    if (survey) history_->append(progress.step, history_row(simulation_, *survey));
    for (const Particle& p : sinks)
      sinks_->append(progress.step,
                     fmt::format("{},{},{},{},{},{},{},{},{},{},{},{},{}", progress.time, p.id, p.mass,
                                 p.accretion_rate, p.position.x, p.position.y, p.position.z, p.velocity.x, p.velocity.y,
                                 p.velocity.z, p.spin.x, p.spin.y, p.spin.z));
  });
  digest_rows_.clear();
}

void RunLogs::sync() const {
  ranks_.on_root([&] {
    for (const std::optional<StepLog>* log : {&history_, &sinks_, &digests_})
      if (*log) (*log)->sync();
  });
}

}  // namespace bettong::app
