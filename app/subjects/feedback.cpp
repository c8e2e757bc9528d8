// The lives of single stars, their winds, and the jets of sinks.
#include "app/subjects/life.hpp"
#include "physics/stars/jets.hpp"
#include "physics/stars/winds.hpp"

namespace bettong::app {
namespace {

namespace d = io::dimension;

template <class Limit, class Source>
void declare_outflow(const Source& source, SubjectBuilder& own) {
  const Entry entry = own.entry("outflows");
  const auto blow = own.kernel<physics::Outflow<Source>>(own.subject.name);
  const auto limit = own.kernel<Limit>(own.subject.name + "_step");
  own.subject.breaks = heat;
  own.subject.longest_step = [=](const Step& step) { return limit(step, {{}, source, step.settings.time.cfl}); };
  own.subject.act = [=](const Step& step) { blow(step, {source, step.settings, entry, step.dt}); };
}

}  // namespace

physics::LifeTables declare_life(const Settings& settings, SubjectBuilder& own) {
  const StellarTables& tables = settings.stellar_tables;
  const auto presumed = [tables](const Particle& p, double time) {
    return physics::presumed_life_fraction(p, time, tables);
  };
  if (own.column({"life_fraction", "", Merges::heaviest, presumed}) != physics::life_column)
    throw std::logic_error("life_fraction must be the first column.");
  const auto place = [&](const Curve& curve) { return curve.empty() ? -1 : own.table(curve).place; };
  return {place(tables.log_lifetime), place(tables.fate)};
}

void read_jets(const io::Section& in, Settings& settings) {
  JetSettings& jets = settings.jets;
  jets.enabled =
      in.optional_flag("enabled", "Whether sinks launch jets along their spin. By default not.").value_or(false);
  if (!in.is_blank() && !jets.enabled && !in.has("mass_share") && !in.has("speed_share") && !in.has("kernel_radius"))
    return;
  jets.mass_share = in.number("mass_share", d::none, jets.mass_share, {0, 1, true}, "Of the accreted mass.");
  jets.speed_share =
      in.number("speed_share", d::none, jets.speed_share, io::positive, "Of the Kepler speed at 10 Rsun.");
  jets.kernel_radius = static_cast<int>(
      in.integer("kernel_radius", jets.kernel_radius, {4, 8}, "Cells. A jet starts in the outer half of this radius."));
  in.check(!jets.enabled || settings.finest_level() == 0 || 2 * jets.kernel_radius <= settings.mesh.block,
           "kernel_radius",
           "on a refined mesh, a jet's kernel may span half a block. Set mesh.block to 16 or more, or this to 4.");
}

void declare_jets(const Settings& settings, SubjectBuilder& own) {
  if (!settings.jets.enabled) return;
  declare_life(settings, own);
  declare_outflow<physics::JetLimit>(physics::JetSource{settings.jets}, own);
  own.subject.is_due = [](const Step& step) { return step.may_have_sinks && step.has_gravity; };  // as accretion is
}

void read_winds(const io::Section& in, Settings& settings) {
  settings.winds = {in.optional_flag("enabled", "Whether single stars blow winds. By default not.").value_or(false),
                    in.optional_number("mass_rate", d::mass_rate, io::positive,
                                       "Of every single star. By default it follows the star's mass.")
                        .value_or(0),
                    in.optional_number("speed", d::velocity, io::positive, "Likewise.").value_or(0)};
}

void declare_winds(const Settings& settings, SubjectBuilder& own) {
  if (!settings.winds.enabled) return;
  declare_outflow<physics::WindLimit>(
      physics::WindSource{settings.winds, settings.sink.evolve, declare_life(settings, own)}, own);
}

void declare_ageing(const Settings& settings, SubjectBuilder& own) {
  if (!settings.has_lives()) return;
  const physics::LifeTables tables = declare_life(settings, own);
  const bool evolve = settings.sink.evolve, explode = !settings.gas.is_isothermal();
  if (evolve && !explode)
    own.subject.warnings = {
        {"no_supernovae",
         "sinks cannot explode in isothermal gas, and only go dark. Remove gas.sound_speed or sink.evolve."}};
  own.subject.breaks = no_limit;
  own.subject.act = [=, age = own.kernel<physics::Ageing>("ageing")](const Step& step) {
    age(step, {{}, tables, evolve, explode, step.time, step.dt});
  };
}

}  // namespace bettong::app
