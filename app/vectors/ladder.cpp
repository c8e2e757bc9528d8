// Each rung adds one thing to the one before it.
#include "app/vectors/scene.hpp"

namespace bettong::vectors {
namespace {

using constants::km;
using constants::Msun;
using constants::pc;

constexpr Real3 centred{4.5, 4.5, 4.5}, off_centre{4.3, 4.1, 4.7};

// On a cell's corner, at a general place, and beside a wall.
Scene crowded(double dx, double density, double speed) {
  Scene scene{"Three overlapping particles in uneven gas, with walls.",
              dx,
              density,
              speed,
              {{4, 4, 4}, {4.3, 3.1, 5.7}, {7.8, 0.2, 4.5}},
              20 * Msun};
  scene.is_uneven = scene.has_walls = true;
  return scene;
}

void add_supernovae(const Settings& settings, std::vector<Rung>& rungs) {
  Scene scene{"", 4 * pc, 0.1 * constants::mass_per_H, 10 * km, {centred}, 20 * Msun};
  const auto add = [&](const std::string& name, const char* about) {
    scene.about = about;
    rungs.push_back({"supernova_" + name, supernova(settings, scene)});
  };
  add("1_ejecta", "One star at a cell's centre, in uniform gas at rest with n_H = 0.1: the EJ regime.");
  scene.density = constants::mass_per_H;
  add("2_sedov_taylor", "The same with n_H = 1: the ST regime.");
  scene.density = 100 * constants::mass_per_H;
  add("3_momentum", "The same with n_H = 100: the MC regime.");
  scene.density = constants::mass_per_H;
  scene.places = {off_centre};
  add("4_off_centre", "The ST regime, with the star away from the cell's centre.");
  scene.flow = {30 * km, -10 * km, 20 * km};
  scene.motion = {-20 * km, 40 * km, 5 * km};
  add("5_moving", "The same, with the gas and the star in motion.");
  scene.is_uneven = true;
  scene.density = 2e-24;
  add("6_uneven", "The same in uneven gas, where the limiter acts.");
  scene.places.push_back({3.2, 4.9, 3.6});
  add("7_pair", "The same with two stars.");
  rungs.push_back({"supernova", supernova(settings, crowded(4 * pc, 2e-24, 10 * km))});
}

void add_accretion(const Settings& settings, std::vector<Rung>& rungs) {
  Scene scene{"", 0.1 * pc, 1e-21, 0.5 * km, {centred}, 5 * Msun};
  double dt = 2e11;
  const auto add = [&](const std::string& name, const char* about) {
    scene.about = about;
    rungs.push_back({"accretion_" + name, accretion(settings, scene, dt)});
  };
  add("1_centred", "One sink at a cell's centre, in uniform gas at rest.");
  scene.places = {off_centre};
  add("2_off_centre", "The same, away from the cell's centre.");
  scene.flow = {0.3 * km, -0.1 * km, 0.2 * km};
  scene.motion = {-0.2 * km, 0.4 * km, 0.05 * km};
  add("3_moving", "The same, with the gas and the sink in motion.");
  dt = 2e12;
  add("4_limited", "The same for a longer step, so that the limiter acts.");
  scene.peak = 300;
  add("5_truelove", "The same, with one cell above the Truelove density.");
  scene.places.push_back({3.2, 4.9, 3.6});
  add("6_pair", "The same with two sinks.");
  scene = crowded(0.1 * pc, 3e-20, 0.5 * km);
  rungs.push_back({"accretion", accretion(settings, scene, dt)});
  scene.field = {2e-5, -1e-5, 3e-5};
  rungs.push_back({"magnetised_accretion", accretion(settings, scene, dt)});
}

void add_outflows(const Settings& settings, std::vector<Rung>& rungs) {
  constexpr double dt = 1e10;
  constexpr Real3 upright{0, 0, 1e53}, tilted{1e53, -2e53, 3e53};
  Scene scene{
      "One source at a cell's centre, in uniform gas at rest.", 0.1 * pc, 1e-23, 0.5 * km, {centred}, 20 * Msun};
  const auto add = [&](const std::string& name, const Real3& spin) {
    rungs.push_back({"wind" + name, wind(settings, scene, dt)});
    rungs.push_back({"jet" + name, jet(settings, scene, dt, spin)});
  };
  add("_1_centred", upright);
  scene.about = "The same away from the cell's centre, where the weights are tilted. A jet's axis is oblique.";
  scene.places = {off_centre};
  add("_2_off_centre", tilted);
  scene.about = "The same, with the gas and the source in motion.";
  scene.flow = {30 * km, -10 * km, 20 * km};
  scene.motion = {-20 * km, 40 * km, 5 * km};
  add("_3_moving", tilted);
  scene = crowded(0.1 * pc, 1e-23, 0.5 * km);
  add("", tilted);
}

void add_births(const Settings& settings, std::vector<Rung>& rungs) {
  Scene peak{"One cell above the Truelove density, in uniform gas.", 0.1 * pc, 1e-21, 0.5 * km};
  peak.peak = 1000;
  peak.flow = {0.3 * km, -0.1 * km, 0.2 * km};
  Scene uneven{"Uneven gas with many cells above it.", 0.1 * pc, 3e-20, 0.5 * km};
  uneven.is_uneven = uneven.has_walls = true;
  rungs.push_back({"star_formation_1_peak", star_formation(settings, peak, 2e14)});
  rungs.push_back({"star_formation_2_uneven", star_formation(settings, uneven, 2e13)});
  rungs.push_back({"sink_creation_1_peak", sink_creation(settings, peak)});
  rungs.push_back({"sink_creation_2_uneven", sink_creation(settings, uneven)});
  uneven.about = "The same beside a sink, in whose kernel none forms.";
  uneven.places = {off_centre};
  uneven.mass = 20 * Msun;
  rungs.push_back({"sink_creation_3_beside_a_sink", sink_creation(settings, uneven)});
}

}  // namespace

std::vector<Rung> ladder(const Settings& settings) {
  std::vector<Rung> rungs;
  Scene scene{"One particle at a cell's centre.", 4 * pc, 2e-24, 10 * km, {centred}, 20 * Msun};
  rungs.push_back({"cloud_in_cell_1_centred", cloud_in_cell(settings, scene)});
  scene.about = "One particle away from it.";
  scene.places = {off_centre};
  rungs.push_back({"cloud_in_cell_2_off_centre", cloud_in_cell(settings, scene)});
  rungs.push_back({"cloud_in_cell", cloud_in_cell(settings, crowded(4 * pc, 2e-24, 10 * km))});
  add_supernovae(settings, rungs);
  add_accretion(settings, rungs);
  add_outflows(settings, rungs);
  add_births(settings, rungs);
  return rungs;
}

}  // namespace bettong::vectors
