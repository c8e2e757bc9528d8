#include "app/run/reports.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "app/build_info.hpp"
#include "gpu/runtime/device.hpp"
#include "io/input/particle_file.hpp"
#include "physics/stars/supernova.hpp"

namespace bettong::app {
namespace {

using Json = nlohmann::ordered_json;

constexpr const char* column_names[] = {"mass", "momentum_x", "momentum_y", "momentum_z", "energy", "events"};
constexpr double Msun_km_per_s = constants::Msun * constants::km;

double worst_residual(const Ledger& ledger) {
  double worst = 0;
  for (int n = 0; n < column::conserved; ++n) worst = maximum(worst, ledger.relative_residual(n));
  return worst;
}

template <class Value>
Json by_column(int columns, Value value) {
  Json result;
  for (int n = 0; n < columns; ++n) result[column_names[n]] = value(n);
  return result;
}

Json ledger_json(const Ledger& ledger) {
  Json entries;
  const std::vector<std::string> names = ledger.names();
  for (std::size_t n = 0; n < names.size(); ++n)
    entries[names[n]] = by_column(column::count, [&](int c) { return ledger.entry(static_cast<Entry>(n), c); });
  Json gauges;
  for (int n = 0; n < gauge_count; ++n) gauges[gauge_names[n]] = ledger.gauge(static_cast<Gauge>(n));
  return {{"initial", by_column(column::conserved, [&](int c) { return ledger.initial_total(c); })},
          {"final", by_column(column::conserved, [&](int c) { return ledger.current_total(c); })},
          {"entries", entries},
          {"gauges", gauges},
          {"residual", by_column(column::conserved, [&](int c) { return ledger.residual(c); })},
          {"relative_residual", by_column(column::conserved, [&](int c) { return ledger.relative_residual(c); })}};
}

std::optional<EnergyDrift> drift_of(const Simulation& simulation) {
  return energy_drift(simulation.progress.ledger, simulation.progress.potential_energy, simulation.settings());
}

double mean_initial_n_H(const Simulation& simulation) {
  const double volume = simulation.settings().mesh.geometry.total_volume();
  return simulation.progress.ledger.initial[survey_slot::gas + column::mass].rounded() /
         (volume * constants::mass_per_H);
}

double velocity_dispersion(const Ledger& ledger) {
  const auto total = [&](int slot) { return ledger.current[slot].rounded(); };
  const double mass = total(survey_slot::gas + column::mass);
  double variance = 2 * total(survey_slot::kinetic_energy) / mass;
  for (int axis = 0; axis < 3; ++axis) variance -= square(total(survey_slot::gas + column::momentum + axis) / mass);
  return square_root(maximum(variance, 0));
}

double mach_number(const Simulation& simulation) {
  const Ledger& ledger = simulation.progress.ledger;
  const double heat = ledger.current[survey_slot::internal_energy].rounded() /
                      ledger.current[survey_slot::gas + column::mass].rounded();
  return velocity_dispersion(ledger) / physics::mean_sound_speed(heat, simulation.settings().gas);
}

std::string duration_text(double seconds) {
  if (!(seconds < 1e7)) return "?";
  const auto whole = static_cast<int>(std::lround(seconds));
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace

std::string time_text(double seconds) {
  const double years = seconds / constants::yr;
  if (years < 1) return fmt::format("{:.4g} s", seconds);
  return years < 1e5 ? fmt::format("{:.4g} kyr", years / 1e3) : fmt::format("{:.4g} Myr", years / 1e6);
}

std::string history_header() {
  return "step,time,dt,leaf_cells,particles,gas_mass,particle_mass,momentum_x,momentum_y,momentum_z,gas_energy,"
         "internal_energy,particle_energy,radial_momentum,max_density,max_temperature,supernovae,ledger_residual,"
         "potential_energy,energy_drift,velocity_dispersion,mach_number,star_formation_rate,outflow_rate,magnetic_"
         "energy,divergence,energy_error";
}

std::string history_row(Simulation& simulation, const Survey& survey) {
  const Progress& progress = simulation.progress;
  const Ledger& ledger = progress.ledger;
  const auto total = [&](int slot) { return ledger.current[slot].rounded(); };
  const double mass = total(survey_slot::gas + column::mass);
  const Milestone now = progress.milestone(), before = progress.last_row;
  const auto rate = [&](double change) { return now.time > before.time ? change / (now.time - before.time) : 0; };
  const std::vector<double> values = {progress.time,
                                      progress.dt,
                                      static_cast<double>(simulation.engine().tree().leaf_cells()),
                                      ledger.particle_count(),
                                      mass,
                                      total(survey_slot::particles + column::mass),
                                      ledger.current_total(column::momentum),
                                      ledger.current_total(column::momentum + 1),
                                      ledger.current_total(column::momentum + 2),
                                      total(survey_slot::gas + column::energy) - ledger.energy_error(),
                                      total(survey_slot::internal_energy),
                                      total(survey_slot::particles + column::energy),
                                      total(survey_slot::radial_momentum),
                                      survey.max_density,
                                      survey.max_temperature,
                                      ledger.entry(Entry::supernova_energy, column::events),
                                      worst_residual(ledger),
                                      progress.potential_energy,
                                      drift_of(simulation).value_or(EnergyDrift()).amount,
                                      velocity_dispersion(ledger),
                                      mach_number(simulation),
                                      rate(now.mass_to_stars - before.mass_to_stars),
                                      rate(now.outflow - before.outflow),
                                      total(survey_slot::magnetic_energy),
                                      survey.max_field > 0 ? survey.max_divergence / survey.max_field : 0,
                                      ledger.energy_error()};
  return fmt::format("{}", fmt::join(values, ","));
}

std::string summary_json(Simulation& simulation, const RunFacts& facts) {
  const Progress& progress = simulation.progress;
  Json particles;
  for (std::size_t kind = 0; kind < io::kind_names.size(); ++kind)
    particles[io::kind_names[kind]] =
        static_cast<std::int64_t>(progress.ledger.current[survey_slot::particle_count + kind].rounded());
  Json timers = simulation.timers;
  timers["total"] = facts.wall_seconds;
  Json warnings = Json::array();
  for (const Warning& warning : progress.warnings) warnings.push_back(warning.text);
  const std::optional<EnergyDrift> drift = drift_of(simulation);
  Json audit = {{"every", simulation.settings().audit.every}, {"seconds", facts.audit_seconds}};
  for (const auto& [name, count] : facts.audit) audit[name] = count;
  Json summary = {{"digest", facts.digest},
                  {"edition", edition},
                  {"first_edition", progress.first_edition},
                  {"warnings", warnings},
                  {"steps", progress.step},
                  {"time", progress.time},
                  {"ended_by", facts.ended_by},
                  {"cell_updates", simulation.cell_updates},
                  {"cell_updates_per_second",
                   facts.step_seconds > 0 ? static_cast<double>(simulation.cell_updates) / facts.step_seconds : 0},
                  {"timers", timers},
                  {"peak_memory", facts.peak_memory},
                  {"leaf_cells", simulation.engine().tree().leaf_cells()},
                  {"levels", simulation.engine().tree().finest_level() + 1},
                  {"particles", particles},
                  {"halved_steps", progress.halved_steps},
                  {"poisson_solves", simulation.poisson_solves},
                  {"poisson_cycles", simulation.poisson_cycles},
                  {"peak_radial_momentum", progress.peak_radial_momentum},
                  {"peak_temperature", progress.peak_temperature},
                  {"potential_energy", progress.potential_energy},
                  {"magnetic_energy", progress.ledger.current[survey_slot::magnetic_energy].rounded()},
                  {"energy_error", progress.ledger.energy_error()},
                  {"energy_drift", drift ? Json(drift->amount) : Json()},
                  {"relative_energy_drift", drift ? Json(drift->share) : Json()},
                  {"ledger", ledger_json(progress.ledger)},
                  {"audit", audit},
                  {"engine", facts.engine},
                  {"ranks", facts.ranks},
                  {"version", build_info::version},
                  {"build",
                   {{"commit", build_info::commit},
                    {"compiler", build_info::compiler},
                    {"flags", build_info::flags},
                    {"back end", gpu::describe_device()},
                    {"device", gpu::device_facts().name},
                    {"MPI", gpu::MpiRanks::library_version()}}}};
  for (const auto& [name, values] : facts.of_subjects) summary.emplace(name, values);
  return summary.dump(2) + "\n";
}

std::string closing_lines(const Simulation& simulation) {
  const Progress& progress = simulation.progress;
  const auto events = [&](Entry entry) { return progress.ledger.entry(entry, column::events); };
  std::string text = fmt::format(
      "ledger residual {:.1e} of the total; cells limited {}, redone at first order {}, floored {}; steps halved {}\n",
      worst_residual(progress.ledger), events(Entry::limiter), events(Entry::first_order), events(Entry::floors),
      progress.halved_steps);
  if (events(Entry::supernova_energy) == 1 && simulation.settings().cooling.model != CoolingModel::none) {
    const double n_H = mean_initial_n_H(simulation);
    const double expected = physics::terminal_momentum(n_H);
    text += fmt::format(
        "terminal momentum {:.3e} Msun km/s; 2.8e5 n^-0.17 = {:.3e} Msun km/s at n_H = {:.3g}; difference {:+.1f}%\n",
        progress.peak_radial_momentum / Msun_km_per_s, expected / Msun_km_per_s, n_H,
        100 * (progress.peak_radial_momentum / expected - 1));
  }
  return text;
}

std::string progress_line(const Simulation& simulation, double rate, double seconds_left) {
  const Progress& progress = simulation.progress;
  std::string physics;
  if (const double mach = mach_number(simulation); mach >= 0.01) physics += fmt::format("Mach {:<5.3g} ", mach);
  if (const double sinks =
          progress.ledger.current[survey_slot::particle_count + static_cast<int>(Kind::sink)].rounded();
      sinks > 0)
    physics += fmt::format("sinks {:<4.0f} ", sinks);
  return fmt::format("step {:<7} time {:<12} dt {:<13} {}{:6.2f} M cell updates/s  {} left", progress.step,
                     time_text(progress.time), time_text(progress.dt), physics, 1e-6 * rate,
                     duration_text(seconds_left));
}

}  // namespace bettong::app
