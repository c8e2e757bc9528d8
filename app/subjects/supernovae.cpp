// Stars explode when they are due, and a step ends in time for them.
#include "app/subjects/subject.hpp"
#include "physics/stars/supernova.hpp"

namespace bettong::app {

namespace {

void log_explosions(const Step& step) {
  std::vector<Particle> due = step.engine.stars_due(step.time);
  for (const Particle& sink :
       step.settings.sink.evolve ? step.engine.particles_of(Kind::sink) : std::vector<Particle>())
    if (sink.explodes_at <= step.time) due.push_back(sink);
  if (step.engine.ranks().sum_of(static_cast<std::int64_t>(due.size())) > 0) step.log(Event::Kind::supernova, due);
}

}  // namespace

void declare_supernovae(const Settings& /*settings*/, SubjectBuilder& own) {
  const auto explode = own.any_operator<double>("supernovae", [](double time, const Settings& settings) {
    AnyOperator op = shape_of(physics::Supernova(settings.supernova, CurveView(settings.stellar_tables.ejecta), time),
                              settings.declared);
    op.run = [time](Engine& engine) { engine.explode(time); };
    return op;
  });
  own.subject.breaks = ceiling | tabulated_heat;
  own.subject.acts_at_start = true;
  own.subject.latest_end = [](const Step& step) { return step.engine.next_explosion(step.time); };
  own.subject.act = [explode](const Step& step) {
    if (step.log && !step.settings.gas.is_isothermal()) log_explosions(step);
    explode(step, step.time);
  };
}

}  // namespace bettong::app
