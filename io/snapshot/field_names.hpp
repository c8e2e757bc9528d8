// Bettong's names for the fields of a snapshot, and what other codes call them.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "physics/magnetic/field.hpp"

namespace bettong::io {

// The first five are the names to which yt gives units.
inline std::vector<std::string> gas_field_names(int scalars) {
  std::vector<std::string> names = {"density", "xmom", "ymom", "zmom", "eden", "eint"};
  for (int n = 0; n < scalars; ++n) names.push_back("scalar_" + std::to_string(n));
  return names;
}

constexpr const char* ionised_name = "ionised_density";

// Of GasSettings::fields.
inline std::vector<std::string> gas_field_names(const GasSettings& gas) {
  std::vector<std::string> names = gas_field_names(gas.own_scalars());
  if (gas.has_ionised) names.emplace_back(ionised_name);
  return names;
}

// Of magnetised gas: the energy without the field's, the field at the centres, and that through the faces.
constexpr const char* gas_energy_name = "eden_gas";
constexpr const char* centred_field_names[] = {"bx", "by", "bz"};
constexpr const char* face_field_names[] = {"bx_lower", "bx_upper", "by_lower", "by_upper", "bz_lower", "bz_upper"};

// Of GasSettings::all_fields.
inline std::vector<std::string> state_names(const GasSettings& gas) {
  std::vector<std::string> names = gas_field_names(gas);
  if (!gas.is_magnetic) return names;
  names[field::energy] = gas_energy_name;
  names.insert(names.end(), std::begin(face_field_names), std::end(face_field_names));
  return names;
}

// An energy with its truncation error. See physics::energy_error.
inline std::string conserved_name(const std::string& energy) { return energy + "_conserved"; }

// The field of a snapshot that holds an engine's value of this name.
template <class File>
std::optional<int> find_state_field(const File& snapshot, const std::string& name) {
  const std::optional<int> conserved = snapshot.find_field(conserved_name(name));
  return conserved ? conserved : snapshot.find_field(name);
}

constexpr const char* sink_potential_name = "sink_potential";

// What a field of this name is to be multiplied by. Quokka and Castro take the magnetic pressure as B^2 / 2.
inline double factor_to_cgs(const std::string& name) {
  for (const std::string x : {"x", "y", "z"})
    if (name == x + "-BField" || name == "B_" + x) return physics::root_4pi;
  return 1;
}

// Bettong's name for a field of Quokka, Castro or Nyx, or the name itself.
inline std::string common_name(const std::string& name) {
  static const std::map<std::string, std::string> names = {
      {"gasDensity", "density"}, {"x-GasMomentum", "xmom"}, {"y-GasMomentum", "ymom"},
      {"z-GasMomentum", "zmom"}, {"gasEnergy", "eden"},     {"gasInternalEnergy", "eint"},
      {"gpot", "potential"},     {"rho_E", "eden"},         {"rho_e", "eint"},
      {"Temp", "temperature"},   {"phiGrav", "potential"},  {"phi_grav", "potential"},
      {"pres", "pressure"},      {"rho", "density"}};
  for (const std::string x : {"x", "y", "z"})
    if (name == x + "-velocity" || name == x + "_velocity" || name == "velocity_" + x || name == "vel" + x ||
        name == x + "vel")
      return "v" + x;
  for (const std::string x : {"x", "y", "z"})
    if (name == x + "-BField" || name == "B_" + x || name == "B" + x || name == "magnetic_field_" + x) return "b" + x;
  const auto found = names.find(name);
  return found == names.end() ? name : found->second;
}

}  // namespace bettong::io
