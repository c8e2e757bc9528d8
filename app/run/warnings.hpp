// The signs that a run cannot be right. Each is the same on any layout, and says what to do.
#pragma once

#include <string>
#include <vector>

#include "app/run/energy_drift.hpp"
#include "app/subjects/step.hpp"
#include "core/engine.hpp"
#include "core/ledger.hpp"
#include "core/settings.hpp"

namespace bettong::app {

Warnings warnings_of_case(const Settings& settings);
Warnings warnings_of_speeds(const Speeds& speeds, const Settings& settings);
Warnings warnings_of_ledger(const Ledger& ledger);
Warnings warnings_of_energy_error(const Ledger& ledger, const Settings& settings);
Warnings warnings_of_unresolved_mass(double mass, const Ledger& ledger);
Warnings warnings_of_energy(const std::optional<EnergyDrift>& drift);
Warnings warnings_of_gravity(const PoissonResult& result);
Warnings warnings_of_momentum(const Ledger& ledger, const Settings& settings);
Warnings warnings_of_groups(const Ledger& ledger);

}  // namespace bettong::app
