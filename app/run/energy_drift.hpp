// How well a run keeps its total energy, with the potential energy.
#pragma once

#include <optional>

#include "core/ledger.hpp"
#include "core/settings.hpp"

namespace bettong::app {

// Whether gravity acts and has a total to keep. Isothermal gas has none, nor has gas that feels without pulling back.
bool keeps_energy(const Settings& settings);

// The change of the total, without Ledger::energy_error, that no physical source and no face of the domain accounts
// for.
struct EnergyDrift {
  double amount = 0;  // erg
  double share = 0;   // of the heat and motion, with what they have lost, or of half the binding energy if that is more
};

std::optional<EnergyDrift> energy_drift(const Ledger& ledger, double potential_energy, const Settings& settings);

}  // namespace bettong::app
