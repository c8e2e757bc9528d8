// Bettong's names for the fields of a snapshot, and what other codes call them.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace bettong::io {

// The first five are the names to which yt gives units.
inline std::vector<std::string> gas_field_names(int scalars) {
  std::vector<std::string> names = {"density", "xmom", "ymom", "zmom", "eden", "eint"};
  for (int n = 0; n < scalars; ++n) names.push_back("scalar_" + std::to_string(n));
  return names;
}

constexpr const char* sink_potential_name = "sink_potential";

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
  const auto found = names.find(name);
  return found == names.end() ? name : found->second;
}

}  // namespace bettong::io
