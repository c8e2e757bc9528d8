// A case after reading: plain values in cgs. io/input/case_settings.cpp declares the key, unit and meaning of each.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/constants.hpp"
#include "core/cooling_table.hpp"
#include "core/geometry.hpp"
#include "core/state.hpp"

namespace bettong {

struct MeshSettings {
  Geometry geometry;
  int block = 32;
};

enum class Reconstruction { ppm, plm };

struct GasSettings {
  double gamma = 5.0 / 3.0;
  double sound_speed = 0;  // above zero for isothermal gas
  Reconstruction reconstruction = Reconstruction::ppm;
  int scalars = 0;
  double mean_molecular_weight = 0;     // in m_H; zero follows the temperature
  double dual_energy_threshold = 1e-3;  // the total energy sets the heat where heat is at least this share of it
  double density_floor = 1e-40;         // g/cm^3, the last resort for a cell that stays invalid
  double pressure_floor = 1e-40;        // erg/cm^3, likewise

  BETTONG_INLINE bool is_isothermal() const { return sound_speed > 0; }
  BETTONG_INLINE int fields() const { return field::first_scalar + scalars; }
};

enum class CoolingModel { none, ism, grackle };

struct CoolingSettings {
  CoolingModel model = CoolingModel::none;
  double heating = 2e-26;  // erg/s per H nucleus; the default is zero for grackle
  double metallicity = 1;  // solar units, grackle only
  double temperature_floor = 10;
  double tolerance = 1e-6;
};

enum class SupernovaScheme { regimes, thermal };
enum class ResolvedInjection { thermal, kinetic };

struct SupernovaSettings {
  double energy = 1e51;
  double ejecta_mass = 0;  // zero takes it from the star's birth mass
  int kernel_radius = 3;   // cells: 2, 3 or 4
  SupernovaScheme scheme = SupernovaScheme::regimes;
  ResolvedInjection resolved = ResolvedInjection::thermal;
};

enum class SumMode { exact, rounded, atomic };
enum class RoundingBound { order_free, running };

struct SumSettings {
  SumMode mode = SumMode::exact;
  int margin = 28;
  RoundingBound bound = RoundingBound::order_free;
};

struct TimeSettings {
  double stop = never;
  std::int64_t max_steps = INT64_MAX;
  double max_dt = never;
  double cfl = 0.3;
};

struct OutputSettings {
  std::int64_t snapshot_steps = 0;  // zero: only the first and the last
  std::int64_t history_steps = 10;
  bool slice = true;
};

enum class Loops { native, device };

// How the Kokkos engine goes about its work. In exact mode none of this changes a bit of the result.
struct LayoutSettings {
  Loops loops = Loops::native;          // device: a thread per cell, also on a CPU
  std::uint64_t shuffle_particles = 0;  // a seed; zero keeps the order
  std::uint64_t shuffle_messages = 0;   // likewise
};

struct Settings {
  std::uint64_t seed = 1;
  MeshSettings mesh;
  GasSettings gas;
  CoolingSettings cooling;
  CoolingTable cooling_table;
  SupernovaSettings supernova;
  SumSettings sum;
  TimeSettings time;
  OutputSettings output;
  LayoutSettings layout;
};

}  // namespace bettong
