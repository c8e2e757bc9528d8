#include "app/run/energy_drift.hpp"

namespace bettong::app {

bool keeps_energy(const Settings& settings) {
  if (settings.gas.is_frozen) return settings.gravity.acts();
  return settings.has_gravity_work() && settings.gravity.sources != GravitySources::particles;
}

std::optional<EnergyDrift> energy_drift(const Ledger& ledger, double potential_energy, const Settings& settings) {
  if (settings.gravity.acts() && !keeps_energy(settings)) return std::nullopt;
  const double amount =
      (ledger.entry(Entry::gravity, column::energy) + ledger.entry(Entry::dual_energy, column::energy)) +
      (potential_energy - ledger.gauge(Gauge::potential_given)) - (settings.gas.is_frozen ? 0 : ledger.energy_error());
  const auto moving = [&](const Totals& survey) {
    return survey[survey_slot::particles + column::energy].rounded() +
           (settings.gas.is_frozen ? 0 : survey[survey_slot::gas + column::energy].rounded());
  };
  double scale = maximum(moving(ledger.initial), moving(ledger.current));
  for (const Entry loss : {Entry::cooling, Entry::sink_energy, Entry::boundary, Entry::escaped_particles})
    scale += magnitude(ledger.entry(loss, column::energy));
  if (settings.gravity.external.shape == ExternalShape::none) scale = maximum(scale, magnitude(potential_energy) / 2);
  return EnergyDrift{amount, scale > 0 ? amount / scale : 0};
}

}  // namespace bettong::app
