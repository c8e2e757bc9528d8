#include "app/run/light_snapshot.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/snapshot/field_names.hpp"
#include "io/snapshot/snapshot_writer.hpp"
#include "physics/magnetic/field.hpp"

namespace bettong::app {
namespace {

using Fields = io::SnapshotContents::Derived;

constexpr const char* all_particles = "particles";

Fields possible_fields(const Settings& settings, const std::function<double(ConstCellValues)>& temperature) {
  const GasSettings& gas = settings.gas;
  const auto stored = [](int n) { return [n](ConstCellValues cell) { return cell[n]; }; };
  const auto per_mass = [](int n) { return [n](ConstCellValues cell) { return cell[n] / cell[field::density]; }; };
  const auto pressure = [gas](ConstCellValues cell) {
    return physics::pressure(cell[field::density], cell[field::internal_energy], gas);
  };
  const auto speed = [](ConstCellValues cell) {
    return square_root(dot(cell.vector(field::momentum), cell.vector(field::momentum))) / cell[field::density];
  };
  Fields fields;
  const std::vector<std::string> names = io::gas_field_names(gas);
  for (int n = 0; n < gas.fields(); ++n) fields.emplace_back(names[n], stored(n));
  if (gas.is_magnetic && !gas.is_isothermal())
    fields[field::energy].second = [gas](ConstCellValues cell) {
      return cell[field::energy] + physics::magnetic_energy(cell, gas);
    };
  fields.insert(fields.end(), {{"temperature", temperature}, {"pressure", pressure}, {"velocity", speed}});
  for (int axis = 0; axis < 3; ++axis)
    fields.emplace_back(fmt::format("velocity_{}", "xyz"[axis]), per_mass(field::momentum + axis));
  fields.emplace_back("mach_number", [=](ConstCellValues cell) {
    const physics::Conserved<double> at_rest{
        cell[field::density], {}, cell[field::energy], cell[field::internal_energy]};
    return speed(cell) / physics::signal_speed(at_rest, gas);
  });
  for (int n = 0; n < gas.own_scalars(); ++n)
    fields.emplace_back(fmt::format("concentration_{}", n), per_mass(field::first_scalar + n));
  int next = gas.all_fields();
  for (const std::string& name : settings.declared.component_names()) fields.emplace_back(name, stored(next++));
  if (settings.gravity.has_sources()) fields.emplace_back("potential", stored(next));
  if (!gas.is_magnetic) return fields;
  for (int axis = 0; axis < 3; ++axis)
    fields.emplace_back(io::centred_field_names[axis], [lower = gas.fields() + 2 * axis](ConstCellValues cell) {
      return 0.5 * (cell[lower] + cell[lower + 1]);
    });
  fields.emplace_back("plasma_beta",
                      [=](ConstCellValues cell) { return pressure(cell) / physics::magnetic_energy(cell, gas); });
  return fields;
}

}  // namespace

void check_light_fields(const io::Section& output, const Settings& settings) {
  const std::vector<std::string>& chosen = settings.output.light_fields;
  if (chosen.empty()) return;
  std::vector<std::string> names = {all_particles};
  for (const auto& [name, value] : possible_fields(settings, {})) names.push_back(name);
  for (const std::string& name : chosen) {
    output.check(
        std::count(names.begin(), names.end(), name) > 0, "light_fields",
        fmt::format("this gas has no '{}'.{} Choose from {}.", io::excerpt(name), io::suggestion(name, names),
                    fmt::join(names.begin(), names.begin() + std::min<std::ptrdiff_t>(names.size(), 30), ", ")));
    output.check(std::count(chosen.begin(), chosen.end(), name) == 1, "light_fields", name + " is listed twice.");
  }
}

bool wants_light_snapshots(const OutputSettings& output) {
  return output.light_steps > 0 || output.light_interval < never || !output.light_fields.empty();
}

void save_light_snapshot(const std::filesystem::path& path, Simulation& simulation) {
  const Settings& settings = simulation.settings();
  const Fields possible = possible_fields(settings, simulation.temperature());
  io::SnapshotContents contents{simulation.progress.step,
                                simulation.progress.time,
                                settings.gas.gamma,
                                simulation.field_names(),
                                simulation.temperature(),
                                {{"case.toml", simulation.the_case().resolved}},
                                true};
  contents.only_sinks = true;
  contents.columns = settings.declared.column_names();
  for (const std::string& name : settings.output.light_fields)
    if (name == all_particles)
      contents.only_sinks = false;
    else
      contents.light.push_back(
          *std::find_if(possible.begin(), possible.end(), [&](const auto& own) { return own.first == name; }));
  if (contents.light.empty()) contents.light = {possible[field::density]};
  io::write_snapshot(path, simulation.engine(), contents);
}

}  // namespace bettong::app
