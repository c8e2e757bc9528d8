// Ionising radiation and its force.
#include <fmt/format.h>

#include <cmath>

#include "app/subjects/life.hpp"
#include "physics/radiation/sources.hpp"

namespace bettong::app {
namespace {

namespace d = io::dimension;
using constants::km;

constexpr double front_signal = 15 * km;  // that newly ionised gas will have
constexpr double fast_front = 0.1;        // of the reduced speed of light
constexpr double most_substeps = 1e7;

Warnings warnings_of_keys(const RadiationSettings& own) {
  const double ionised_sound = std::sqrt(1.5 * constants::k_B * own.ionised_temperature / constants::m_H);
  if (fast_front * own.light_speed >= 0.75 * ionised_sound) return {};
  return {
      {"light_speed",
       fmt::format("ionisation fronts near the reduced speed of light, since they expand at about {:.3g} km/s. Raise "
                   "radiation.light_speed to ten times that.",
                   ionised_sound / km)}};
}

// Every front is fast while a new source first ionises its gas. That matters only if it lasts.
void watch_fronts(const Step& step) {
  double speed = 0;
  run_unaudited(step.engine, physics::FastestFront{&speed});
  const Settings& settings = step.settings;
  const double light_speed = settings.radiation.light_speed;
  if (!(speed > fast_front * light_speed)) return;
  const Real3 box = settings.mesh.geometry.upper - settings.mesh.geometry.lower;
  const double allowed = settings.time.stop < never ? 0.1 * std::abs(settings.time.stop)
                                                    : 0.5 * std::min({box.x, box.y, box.z}) / light_speed;
  if ((step.values.at("fast_front_time") += step.dt) > allowed)
    step.warn({{"light_speed",
                "ionisation fronts have neared the reduced speed of light for much of the run, and so lag. Raise "
                "radiation.light_speed."}});
}

std::map<std::string, double> balance_of_photons(const physics::Light& light, Engine& engine, const Ledger& ledger) {
  Totals held(1);
  const BlockTree& tree = engine.tree();
  const std::int64_t cells = tree.box(0).count();
  engine.visit_blocks(Nodes::leaves, [&](int node, const double* values) {
    for (int group = 0; group < light.groups(); ++group)
      for (std::int64_t n = 0; n < cells; ++n)
        held[0].add(values[(light.gas.all_fields() + light.beam(group)) * cells + n] *
                    tree.geometry().volume(tree[node].level));
  });
  std::map<std::string, double> photons = {{"held", sum_over_ranks(held, engine.ranks())[0].rounded()},
                                           {"hydrogen", ledger.gauge(Gauge::photons_to_hydrogen)},
                                           {"dust", ledger.gauge(Gauge::photons_to_dust)},
                                           {"escaped", ledger.gauge(Gauge::photons_escaped)}};
  const double emitted = ledger.gauge(Gauge::photons_emitted);
  double missing = emitted;
  for (const auto& [name, count] : photons) missing -= count;
  photons.insert({{"emitted", emitted}, {"relative_residual", emitted > 0 ? std::abs(missing) / emitted : 0}});
  return photons;
}

int declare_beam(const std::string& name, SubjectBuilder& own) {
  const int first = own.field({name + "s", "1/cm^3", 1, Parity::scalar, Prolongation::constant});
  own.field({name + "_flux", "1/cm^3", 3, Parity::vector, Prolongation::constant});
  return first;
}

}  // namespace

void read_radiation(const io::Section& in, Settings& settings) {
  RadiationSettings& own = settings.radiation;
  own.enabled = in.optional_flag("enabled", "Whether single stars ionise, heat and push the gas. By default not.")
                    .value_or(false);
  const auto read = [&](const char* key, const io::Dimension& unit, double& value, const io::Range& range,
                        const char* meaning) {
    if (own.enabled || in.is_blank() || in.has(key)) value = in.number(key, unit, value, range, meaning);
  };
  const auto read_flag = [&](const char* key, bool& value, const char* meaning) {
    if (own.enabled || in.is_blank() || in.has(key)) value = in.flag(key, value, meaning);
  };
  read("light_speed", d::velocity, own.light_speed, {0, constants::c, true},
       "The reduced speed of light. Keep it over ten times that of the fronts.");
  read("photon_energy", d::energy, own.photon_energy, {13.6 * constants::eV, 1e4 * constants::eV},
       "Of an ionising photon: 18 eV by default.");
  read("cross_section", d::area, own.cross_section, io::not_negative, "Of a hydrogen atom.");
  read("ionised_temperature", d::temperature, own.ionised_temperature, {100, 1e6}, "Photons heat gas up to this.");
  read_flag("force", own.force, "Whether absorbed light pushes the gas.");
  read_flag("far_ultraviolet", own.far_ultraviolet,
            "Adds a group of 10 eV, which only dust absorbs. It pushes, and does not heat.");
  own.dust = in.optional_number("dust", d::area, io::not_negative,
                                "The dust's cross-section per H nucleus. By default 1e-21 times the metallicity.")
                 .value_or(-1);
  own.recombination = in.optional_number("recombination", d::volume_rate, io::positive,
                                         "Fixes alpha, and stops ionisation by collisions. By default case B.")
                          .value_or(0);
  own.neutral_sound_speed =
      in.optional_number(
            "neutral_sound_speed", d::velocity, io::positive,
            "Without cooling: holds neutral gas at this isothermal sound speed, and ionised gas at its temperature.")
          .value_or(0);
  own.photon_rate = in.optional_number("photon_rate", d::rate, io::positive,
                                       "Of every single star. By default it follows the star's mass.")
                        .value_or(0);
  if (!own.enabled) return;
  in.check(!settings.gas.is_isothermal(), "enabled",
           "isothermal gas cannot be heated. Remove gas.sound_speed, and give radiation.neutral_sound_speed or a "
           "cooling model in its place.");
  in.check(own.neutral_sound_speed == 0 || settings.cooling.model == CoolingModel::none, "neutral_sound_speed",
           "it sets the temperature in place of cooling. Remove one of the two.");
  ++settings.gas.scalars;
  settings.gas.has_ionised = true;
}

void declare_radiation(const Settings& settings, SubjectBuilder& own) {
  if (!settings.radiation.enabled) return;
  declare_life(settings, own);
  const int fields = declare_beam("photon", own), groups = settings.radiation.far_ultraviolet ? 2 : 1;
  if (groups > 1) declare_beam("fuv_photon", own);
  const physics::Light light(settings, fields, own.transient(physics::lit::sources + physics::beam_components * groups),
                             own.entry("radiation"));
  const physics::LightSource source{settings.radiation.photon_rate, settings.sink.evolve};
  own.value("fast_front_time");
  own.subject.warnings = warnings_of_keys(settings.radiation);
  own.subject.breaks = heat;
  own.subject.summarise = [light](Engine& engine, const Ledger& ledger) {
    return balance_of_photons(light, engine, ledger);
  };

  const auto smallest_region = own.kernel<physics::SmallestRegion>("radiation_sources");
  const auto finest_dx = [](const Step& step) {
    return step.settings.mesh.geometry.spacing(step.engine.tree().finest_level());
  };
  own.subject.longest_step = [=](const Step& step) {
    const double cubed = smallest_region(step, {{}, source, light.alpha});
    if (cubed < 1)
      step.warn({{"stromgren_radius",
                  fmt::format(
                      "a source's Stromgren radius is unresolved, at {:.2g} cells, so its region starts to expand too "
                      "slowly. Refine around it, as refinement.particles does.",
                      std::cbrt(cubed))}});
    return cubed < never ? step.settings.time.cfl * finest_dx(step) / front_signal : never;
  };

  const auto any_light = own.kernel<physics::AnyLight>("radiation_left");
  const auto begin = own.kernel<physics::BeginLight>("radiation_begin");
  const auto emit = own.kernel<physics::Emission>("emission");
  const auto substep = own.kernel<physics::LightSubsteps>("radiation");
  const auto end = own.kernel<physics::EndLight>("radiation_end");
  own.subject.act = [=](const Step& step) {
    const bool is_lit =
        smallest_region(step, {{}, source, light.alpha}) < never || any_light(step, {{}, light}) < never;
    const double count =
        is_lit
            ? maximum(std::ceil(light.own.light_speed * step.dt / (physics::light_courant_number * finest_dx(step))), 1)
            : 1;
    if (count > most_substeps)
      throw RunError("light needs over 1e7 substeps. Lower time.max_dt or radiation.light_speed.");
    const auto substeps = static_cast<int>(count);
    const double h = step.dt / substeps;
    begin(step, {{}, light});
    if (is_lit) {
      emit(step, {source, step.settings.mesh.geometry, light, step.dt});
      run_unaudited(step.engine, physics::LightSubsteps{{}, light, 0, substeps - 1, h});  // the audit samples the last
      substep(step, {{}, light, substeps - 1, 1, h});
      watch_fronts(step);
    }
    end(step, {{}, light, substeps, h});
  };
}

}  // namespace bettong::app
