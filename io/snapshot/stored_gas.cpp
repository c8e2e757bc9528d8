#include "io/snapshot/stored_gas.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/error.hpp"
#include "io/snapshot/field_names.hpp"

namespace bettong::io {

int stored_scalars(const Plotfile& file) {
  int count = 0;
  while (file.find_field(gas_field_names(count + 1).back())) ++count;
  return count;
}

std::optional<int> StoredGas::use(int slot, const std::string& name) {
  return sources_[slot] = file_.find_common_field(name);
}

StoredGas::StoredGas(const Plotfile& file, const Settings& settings, std::vector<double> concentrations,
                     Notices& notices)
    : file_(file),
      field_(file),
      gas_(settings.gas),
      thermal_(settings),
      concentrations_(std::move(concentrations)),
      sources_(gas_.fields()) {
  const std::vector<std::string> names = gas_field_names(gas_);
  for (int n = 0; n < gas_.fields(); ++n)
    if (!gas_.is_isothermal() || (n != field::energy && n != field::internal_energy)) use(n, names[n]);
  if (field_.exists() && !gas_.is_isothermal()) {
    const std::optional<int> total = sources_[field::energy];
    // Beside an internal energy the total is not needed, and codes differ in what it counts.
    if (!use(field::energy, gas_energy_name) && !sources_[field::internal_energy])
      counts_field_ = (sources_[field::energy] = total).has_value();
  }
  std::vector<std::string> missing;
  if (!sources_[field::density]) missing.emplace_back("density (or gasDensity)");
  has_velocities_ = !sources_[field::momentum] && !sources_[field::momentum + 1] && !sources_[field::momentum + 2];
  for (int axis = 0; axis < 3; ++axis)
    if (has_velocities_ ? !use(field::momentum + axis, fmt::format("v{}", "xyz"[axis]))
                        : !sources_[field::momentum + axis])
      missing.push_back(fmt::format("{0}mom (or {0}-GasMomentum; or velocities along all axes)", "xyz"[axis]));
  if (sources_[field::internal_energy]) {
    heat_ = Heat::energy;
  } else if (!gas_.is_isothermal() && !sources_[field::energy]) {
    heat_ = use(field::internal_energy, "pressure") ? Heat::pressure : Heat::temperature;
    if (heat_ == Heat::temperature && !use(field::internal_energy, "temperature"))
      missing.emplace_back("eden (or gasEnergy, eint, pressure or temperature; or give gas.sound_speed)");
  }
  if (!missing.empty())
    throw InputError(fmt::format("{}: a start needs the fields {}. It has {}.", file.path().string(),
                                 fmt::join(missing, ", "), fmt::join(file.fields, ", ")));

  std::vector<std::string> unused;
  for (int n = 0; n < static_cast<int>(file.fields.size()); ++n) {
    const std::string name = common_name(file.fields[n]);
    const bool is_derived = name == "temperature" || name == "potential" || name == sink_potential_name ||
                            name == conserved_name("eden") || name == conserved_name(gas_energy_name) ||
                            name == "pressure" || name == "vx" || name == "vy" || name == "vz";
    const bool is_of_field = std::count(field_.sources().begin(), field_.sources().end(), n) > 0;
    const bool goes_with_field = name == "eden" || name == gas_energy_name ||
                                 std::count(std::begin(face_field_names), std::end(face_field_names), name) > 0;
    if (!is_derived && !(is_of_field && gas_.is_magnetic) && !(goes_with_field && field_.exists()) &&
        std::find(sources_.begin(), sources_.end(), n) == sources_.end())
      unused.push_back(file.fields[n]);
  }
  if (!unused.empty())
    notices.push_back(fmt::format("{}: the start does not use {}.", file.path().string(), fmt::join(unused, ", ")));
}

void StoredGas::convert(CellValues cell, double magnetic_energy,
                        const std::function<void(int, bool, const char*)>& check) const {
  for (int n = 0; n < gas_.fields(); ++n)
    if (!is_finite(cell[n])) check(n, false, "is not finite");
  const double density = cell[field::density];
  check(field::density, density > 0, "is not above zero");
  if (has_velocities_) cell.set_vector(field::momentum, density * cell.vector(field::momentum));
  for (int n = field::first_scalar; n < gas_.fields(); ++n)
    if (!sources_[n]) cell[n] = density * concentrations_[n - field::first_scalar];
  if (gas_.is_isothermal()) return;

  cell[field::energy] -= magnetic_energy;
  const double kinetic = physics::kinetic_energy(density, cell.vector(field::momentum));
  double& heat = cell[field::internal_energy];
  if (heat_ != Heat::none)
    check(field::internal_energy, heat > 0, "is not above zero; isothermal gas needs gas.sound_speed");
  if (heat_ == Heat::pressure) heat /= gas_.gamma - 1;
  if (heat_ == Heat::temperature)
    heat = thermal_.is_tabulated() ? thermal_.energy_at(cell, heat) : thermal_.energy_at(density, heat);
  if (!sources_[field::energy]) cell[field::energy] = heat + kinetic;
  if (heat_ == Heat::none) heat = cell[field::energy] - kinetic;
  // Beside a separate internal energy, the total may fall a little short of the kinetic one.
  if (sources_[field::energy])
    check(field::energy, heat > 0 && cell[field::energy] > 0.5 * kinetic,
          counts_field_ ? "is what its field leaves of it, and does not exceed the kinetic energy"
                        : "does not exceed the kinetic energy");
}

void StoredGas::for_each_leaf(int level, const Box& part,
                              const std::function<void(const Int3&, ConstCellValues)>& visit) const {
  const std::vector<bool> covered = file_.covered_cells(level, part);
  if (std::find(covered.begin(), covered.end(), false) == covered.end()) return;
  std::vector<double> values(gas_.fields() * part.count());
  for (int n = 0; n < gas_.fields(); ++n)
    if (sources_[n]) file_.read(level, part, *sources_[n], &values[n * part.count()]);
  const std::vector<double> b = counts_field_ ? field_.read(level, part) : std::vector<double>();
  for_each_cell(part, [&](const Int3& index) {
    if (covered[part.offset(index)]) return;
    const CellValues cell{&values[part.offset(index)], part.count()};
    const double magnetic =
        counts_field_ ? energy_of_field(ConstCellValues{&b[part.offset(index)], part.count()}.vector(0)) : 0;
    convert(cell, magnetic, [&](int slot, bool is_valid, const char* cause) {
      if (is_valid) return;
      const Int3 named = index + file_.levels[level].first_index;
      throw InputError(fmt::format("{}: {} is {} in cell ({}, {}, {}) of level {}, which {}.", file_.path().string(),
                                   file_.fields[*sources_[slot]], cell[slot], named.x, named.y, named.z, level, cause));
    });
    visit(index, cell);
  });
}

}  // namespace bettong::io
