// Sinks take gas from their kernels.
#include "physics/sinks/accretion.hpp"

#include "app/subjects/subject.hpp"

namespace bettong::app {

void declare_accretion(const Settings& /*settings*/, SubjectBuilder& own) {
  const auto accrete = own.any_operator<double>("accretion", [](double dt, const Settings& settings) {
    AnyOperator op = shape_of(physics::Accretion(settings, dt), settings.declared);
    op.run = [dt](Engine& engine) { engine.accrete(dt); };
    return op;
  });
  own.subject.breaks = tabulated_heat;
  own.subject.is_due = [](const Step& step) { return step.may_have_sinks && step.has_gravity; };
  own.subject.act = [accrete](const Step& step) { accrete(step, step.dt); };
}

}  // namespace bettong::app
