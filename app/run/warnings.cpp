#include "app/run/warnings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "physics/gas/jeans.hpp"

namespace bettong::app {

namespace {

// Of the gas, about its mean velocity and its mean field, with what it has radiated, lost through the faces or got from
// gravity.
double energy_of_flow(const Ledger& ledger, const Geometry& geometry) {
  const auto total = [&](int slot) { return ledger.current[slot].rounded(); };
  const auto vector = [&](int first) { return Real3{total(first), total(first + 1), total(first + 2)}; };
  const double mass = total(survey_slot::gas + column::mass), volume = geometry.total_volume();
  const Real3 velocity = vector(survey_slot::gas + column::momentum) / mass,
              field = vector(survey_slot::field) / volume;
  const double energy = total(survey_slot::gas + column::energy) - ledger.energy_error(), round_off = 1e-10 * energy;
  return maximum(energy - 0.5 * (mass * dot(velocity, velocity) + volume * dot(field, field)), round_off) +
         magnitude(ledger.entry(Entry::cooling, column::energy)) +
         magnitude(ledger.entry(Entry::boundary, column::energy)) +
         magnitude(ledger.entry(Entry::gravity, column::energy));
}

}  // namespace

Warnings warnings_of_case(const Settings& settings) {
  Warnings found;
  if (settings.time.cfl > 1.0 / 3 && !settings.gas.is_frozen)
    found.push_back(
        {"courant_number", fmt::format("the Courant number, time.cfl = {}, is above the stable limit of 1/3, so "
                                       "waves can grow without bound. Set time.cfl to 0.3 or less.",
                                       settings.time.cfl)});
  if (settings.gas.dual_energy_threshold > 1e-6 && !settings.gas.is_isothermal() && !settings.gas.is_frozen)
    found.push_back(
        {"dual_energy_threshold",
         fmt::format("with gas.dual_energy_threshold = {}, a shock leaves gas cold that moves "
                     "over {:.0f} times as fast as the jump. Remove the key.",
                     settings.gas.dual_energy_threshold, 1 / std::sqrt(settings.gas.dual_energy_threshold))});
  if (settings.sink.create && settings.gravity.sources != GravitySources::all)
    found.push_back({"sinks_without_gravity",
                     "sink.create makes sinks of gas that has no gravity of its own, and so cannot collapse. Set "
                     "gravity.sources = \"all\"; to stir the gas first, give gravity.from too."});
  if (settings.cooling_table.is_shielded)
    found.push_back({"shielded_table",
                     "cooling.table is one of Grackle's shielded tables, which need its self-shielding, and so gives "
                     "wrong rates here. Use the table of the same name without _shielded."});
  return found;
}

Warnings warnings_of_speeds(const Speeds& speeds, const Settings& settings) {
  constexpr double round_off = 1e-9;  // a sink holds the gas around it exactly at the limit
  if (speeds.jeans_number * physics::least_jeans_cells <= 1 + round_off) return {};
  const bool creates = settings.sink.create || settings.star_formation.enabled;
  return {
      {"jeans_length",
       fmt::format(
           "the Jeans length is {:.3g} cells, under 4, where neither sinks nor stars can form, so "
           "the gas can fragment falsely. {}",
           1 / speeds.jeans_number,
           creates ? "They form on the finest level only: let refinement.jeans_cells = 4 or more bring such gas there."
                   : "Refine with refinement.jeans_cells, or set sink.create or star_formation.enabled.")}};
}

Warnings warnings_of_gravity(const PoissonResult& result) {
  if (!(result.wall_density > 0.5)) return {};
  return {{"mass_at_wall",
           "self-gravitating mass lies against a reflecting wall, beyond which gravity sees nothing. If the wall "
           "stands for a mirror image, make it \"symmetry\" in mesh.boundary."}};
}

Warnings warnings_of_energy(const std::optional<EnergyDrift>& drift) {
  if (!drift || !(magnitude(drift->share) > 0.05)) return {};
  return {{"energy_drift",
           "the total energy, with the potential energy, has drifted by over 5%, because the mesh does not resolve the "
           "mass or its orbits. Use finer cells; energy_drift in history.csv shows when it happens."}};
}

// The kicks add up to nothing, unless a fixed potential or a mirror image pulls.
Warnings warnings_of_momentum(const Ledger& ledger, const Settings& settings) {
  const GravitySettings& gravity = settings.gravity;
  const auto gas = [&](int which) { return ledger.current[survey_slot::gas + which].rounded(); };
  const double particle_mass = ledger.current[survey_slot::particles + column::mass].rounded();
  const bool gas_only_follows = gravity.sources == GravitySources::particles && !settings.gas.is_frozen;
  if (!gravity.has_sources() || gas_only_follows ||
      (settings.gas.is_frozen && gravity.sources == GravitySources::all) ||
      gravity.external.shape != ExternalShape::none || settings.mesh.geometry.has_face(Boundary::symmetry))
    return {};
  double push = 0;
  for (int axis = 0; axis < 3; ++axis) push += square(ledger.entry(Entry::gravity, column::momentum + axis));
  const double gas_mass = settings.gas.is_frozen ? 0 : gas(column::mass);
  const double energy = ledger.current_total(column::energy) - (settings.gas.is_frozen ? gas(column::energy) : 0) +
                        gas_mass * square(settings.gas.sound_speed);
  if (!(push > square(0.015) * 2 * (gas_mass + particle_mass) * energy)) return {};
  return {{"self_force",
           "the mass has pushed itself to over 1.5% of its speed of sound or motion. That happens where it lies on the "
           "edge "
           "of a level or at a face. Cover it with one level, as refinement.particles and refinement.jeans_cells do."}};
}

Warnings warnings_of_groups(const Ledger& ledger) {
  if (ledger.gauge(Gauge::sinks_in_large_groups) == 0) return {};
  return {{"large_group",
           "over 1000 sinks are so close that their orbits are summed pair by pair, which is slow. Raise "
           "sink.softening, set sink.merge, or refine the mesh."}};
}

Warnings warnings_of_energy_error(const Ledger& ledger, const Settings& settings) {
  const double error = magnitude(ledger.energy_error() - ledger.entry(Entry::dual_energy, column::energy));
  if (settings.gas.is_frozen || !(error > 0.05 * energy_of_flow(ledger, settings.mesh.geometry))) return {};
  return {{"dual_energy",
           "keeping the entropy of cold gas has changed its energy by over 5% of the flow's, because the mesh does not "
           "resolve its motion. Use finer cells; energy_error in history.csv shows when it happens."}};
}

Warnings warnings_of_unresolved_mass(double mass, const Ledger& ledger) {
  const double share = mass / ledger.current[survey_slot::gas + column::mass].rounded();
  if (!(share > 0.01)) return {};
  return {{"unresolved_gas",
           fmt::format("sink.only_bound leaves {:.1f}% of the gas with under 4 cells per Jeans length, outside the "
                       "kernels of sinks, so it can fragment falsely. Use finer cells, or remove the key.",
                       100 * share)}};
}

Warnings warnings_of_ledger(const Ledger& ledger) {
  constexpr double notable_share = 0.01;
  const double mass = ledger.initial[survey_slot::gas + column::mass].rounded();
  const double removed = -ledger.entry(Entry::ceiling, column::energy);
  const double heat =
      ledger.current[survey_slot::internal_energy].rounded() + magnitude(ledger.entry(Entry::cooling, column::energy));
  Warnings found;
  const auto check = [&](const char* name, double amount, double whole, const char* text) {
    if (whole > 0 && amount > notable_share * whole)
      found.push_back({name, fmt::format(fmt::runtime(text), 100 * amount / whole)});
  };
  check("inflow", ledger.gauge(Gauge::inflow_mass), mass,
        "{:.1f}% of the gas's initial mass has come in by outflow faces. Unless that is meant, make them \"diode\" in "
        "mesh.boundary.");
  check("density_floor", ledger.entry(Entry::floors, column::mass), mass,
        "the density floor has added {:.1f}% of the gas's initial mass. Lower gas.density_floor, and see whether the "
        "result changes.");
  check("temperature_floor", ledger.gauge(Gauge::floor_heat), heat,
        "the temperature floor has added {:.1f}% of the heat that the gas holds or has radiated. Lower "
        "gas.temperature_floor, and see whether the result changes.");
  check("temperature_ceiling", removed, heat > 0 ? heat + removed : 0,
        "the temperature ceiling has removed {:.1f}% of the gas's heat. Raise gas.temperature_ceiling, and see whether "
        "the result changes.");
  if (ledger.gauge(Gauge::fast_recoils) > 0)
    found.push_back({"recoil",
                     "the kicks of massive stars have thrown a particle of low-mass stars to over ten times the speed "
                     "of its gas, because a cell holds too little mass. Set star_formation.kicks = false."});
  if (ledger.gauge(Gauge::cells_outside_table) > 0)
    found.push_back(
        {"outside_table",
         "gas has left the densities or temperatures of cooling.table, so its rates are extrapolated. Use a wider "
         "table, or hold the gas inside with gas.density_floor, gas.temperature_floor and gas.temperature_ceiling."});
  return found;
}

}  // namespace bettong::app
