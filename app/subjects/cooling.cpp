// Cooling and heating, for half of a step on each side of the hydro.
#include "app/subjects/subject.hpp"

namespace bettong::app {

void declare_cooling(const Settings& settings, SubjectBuilder& own) {
  if (settings.cooling.model == CoolingModel::none) return;
  const auto cool = own.any_operator<double>("cooling", [](double dt, const Settings& /*settings*/) {
    return on_cells(0, [dt](Engine& engine) { engine.cool(dt); });
  });
  own.subject.breaks = ceiling;
  own.subject.act = [cool](const Step& step) { cool(step, step.dt); };
}

}  // namespace bettong::app
