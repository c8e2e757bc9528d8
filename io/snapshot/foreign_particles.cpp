#include "io/snapshot/foreign_particles.hpp"

#include <map>

#include "io/input/text.hpp"
#include "io/snapshot/field_names.hpp"

namespace bettong::io {

namespace {

bool name_holds(const ParticleSet& set, const char* word) {
  return lowercase(set.name).find(word) != std::string::npos;
}

bool is_quokkas_stars(const ParticleSet& set) { return name_holds(set, "stellarpop") || set.name == "Test_particles"; }

}  // namespace

std::vector<std::string> common_columns(const ParticleSet& set) {
  std::map<std::string, std::string> names = {{"mass_at_birth", "birth_mass"},
                                              {"mdot", "accretion_rate"},
                                              {"Lx", "spin_x"},
                                              {"Ly", "spin_y"},
                                              {"Lz", "spin_z"},
                                              {"amx", "spin_x"},
                                              {"amy", "spin_y"},
                                              {"amz", "spin_z"}};
  // Quokka's older releases and Nyx leave the columns unnamed.
  if (name_holds(set, "cic") || name_holds(set, "sink") || is_quokkas_stars(set) || set.name == "DM")
    names.insert({{"real_comp0", "mass"}, {"real_comp1", "vx"}, {"real_comp2", "vy"}, {"real_comp3", "vz"}});
  if (name_holds(set, "sink") && set.reals == 11)
    names.insert({{"real_comp4", "accretion_rate"},
                  {"real_comp5", "spin_x"},
                  {"real_comp6", "spin_y"},
                  {"real_comp7", "spin_z"}});
  if (is_quokkas_stars(set))
    names.insert({{"real_comp4", "birth_time"}, {"real_comp5", "death_time"}, {"int_comp0", "evolution_stage"}});
  std::vector<std::string> columns;
  for (std::string name : set.columns) {
    if (name.rfind("particle_", 0) == 0) name.erase(0, 9);
    columns.push_back(names.count(name) > 0 ? names.at(name) : common_name(name));
  }
  return columns;
}

Kind kind_of_set(const ParticleSet& set) {
  return name_holds(set, "sink") ? Kind::sink
                                 : (is_quokkas_stars(set) || name_holds(set, "star") ? Kind::star : Kind::dark);
}

bool is_massless(const ParticleSet& set) { return name_holds(set, "tracer") || set.name == "Rad_particles"; }

}  // namespace bettong::io
