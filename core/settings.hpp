// A case after reading: plain values in cgs. io/input/case_settings.cpp declares the key, unit and meaning of each.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/constants.hpp"
#include "core/cooling_table.hpp"
#include "core/curve.hpp"
#include "core/declared.hpp"
#include "core/geometry.hpp"
#include "core/state.hpp"

namespace bettong {

struct RefinedRegion {
  int level = 1;
  Real3 lower, upper;
};

struct MeshSettings {
  Geometry geometry;
  int block = 32;
  std::vector<RefinedRegion> regions;
  int kept_levels = 0;  // what the mesh has on this many levels above the root stays
};

constexpr int max_followed_ids = 32;

// A criterion with a limit of zero is off.
struct RefinementSettings {
  int max_level = 0;
  int every = 4;   // steps
  int buffer = 2;  // cells
  double jeans_cells = 0;
  double density_gradient = 0;
  double pressure_gradient = 0;
  double cell_mass = 0;
  int particle_kinds = 0;  // a bit for each Kind
  int particle_id_count = 0;
  std::uint64_t particle_ids[max_followed_ids] = {};
  int particle_radius = 4;  // cells

  BETTONG_INLINE bool reads_neighbours() const { return density_gradient > 0 || pressure_gradient > 0; }
};

enum class GravitySources { none, particles, all };
enum class ExternalShape { none, uniform, plummer, nfw, logarithmic, disc };

struct ExternalPotential {
  ExternalShape shape = ExternalShape::none;
  Real3 centre;
  Real3 acceleration;
  double mass = 0;
  double radius = 0;  // of a disc, its scale height
  double velocity = 0;
  double surface_density = 0;
  double halo_density = 0;
  int axis = 2;  // across the disc
};

constexpr int max_multipole_order = 8;

struct GravitySettings {
  GravitySources sources = GravitySources::none;
  double tolerance = 1e-6;
  int max_cycles = 50;
  int multipole_order = 6;  // of edition 1; has no effect
  ExternalPotential external;
  double from = -never;  // s; the sources have no gravity before it

  BETTONG_INLINE bool has_sources() const { return sources != GravitySources::none; }
  BETTONG_INLINE bool acts() const { return has_sources() || external.shape != ExternalShape::none; }
};

enum class Reconstruction { ppm, plm, ppm5 };

// Some of the first scalars.
struct ScalarSet {
  static constexpr int capacity = 64;

  BETTONG_INLINE bool has(int scalar) const { return scalar < capacity && ((bits >> scalar) & 1) != 0; }

  template <class Visit>
  BETTONG_INLINE void for_each(Visit visit) const {
    for (int scalar = 0; scalar < capacity && (bits >> scalar) != 0; ++scalar)
      if (has(scalar)) visit(scalar);
  }

  std::uint64_t bits = 0;
};

struct GasSettings {
  double gamma = 5.0 / 3.0;
  double sound_speed = 0;  // above zero for isothermal gas
  Reconstruction reconstruction = Reconstruction::ppm5;
  int scalars = 0;
  bool is_frozen = false;                // neither flows nor feels gravity
  double mean_molecular_weight = 0;      // in m_H; zero follows the temperature
  double dual_energy_threshold = 1e-10;  // a smaller share of heat in the total energy is lost in round-off
  double density_floor = 1e-40;          // g/cm^3
  double pressure_floor = 1e-40;         // erg/cm^3, the last resort for a cell that stays invalid
  double temperature_floor = 0;          // K; zero takes that of cooling, if the gas cools
  double temperature_ceiling = never;    // K
  double critical_density = 0;           // g/cm^3; above zero for isothermal gas that stiffens to gamma there
  bool is_magnetic = false;
  ScalarSet mass_fractions{};  // their concentrations keep their sum
  bool has_ionised = false;    // the last scalar is hydrogen's ionised share

  BETTONG_INLINE int own_scalars() const { return scalars - (has_ionised ? 1 : 0); }  // those of the case
  BETTONG_INLINE int ionised() const { return field::first_scalar + scalars - 1; }

  BETTONG_INLINE bool is_isothermal() const {
    return sound_speed > 0;
  }  // at least where it is thin: it has no energies
  BETTONG_INLINE bool is_barotropic() const { return critical_density > 0; }
  BETTONG_INLINE bool has_one_sound_speed() const { return is_isothermal() && !is_barotropic(); }
  BETTONG_INLINE int fields() const { return field::first_scalar + scalars; }  // those that move with the mass
  BETTONG_INLINE int all_fields() const { return fields() + (is_magnetic ? field::faces : 0); }
};

enum class CoolingModel { none, ism, grackle };

struct CoolingSettings {
  CoolingModel model = CoolingModel::none;
  double heating = 2e-26;  // erg/s per H nucleus; the default is zero for grackle
  double metallicity = 1;  // solar units, grackle only
  double temperature_floor = 10;
  double tolerance = 1e-6;
  int metal_scalar = -1;  // grackle only: the scalar that holds the metals' share of the mass, in place of metallicity
};

enum class SupernovaScheme { regimes, thermal };
enum class ResolvedInjection { thermal, kinetic };
enum class UnresolvedHeat { radiated, kept };
enum class SupernovaDeposit { conservative, paper, quokka };
enum class KernelCentre { star, cell };
enum class SedovMomentum { swept, ejecta, terminal };

struct SupernovaSettings {
  double energy = 1e51;
  double ejecta_mass = 0;  // zero takes it from the star's birth mass
  int kernel_radius = 3;   // cells: 2, 3 or 4
  SupernovaScheme scheme = SupernovaScheme::regimes;
  ResolvedInjection resolved = ResolvedInjection::thermal;
  double metal_share = 0;  // of the ejecta's mass, added to one scalar
  int metal_scalar = 0;
  bool smooth_velocity = true;
  UnresolvedHeat unresolved_heat = UnresolvedHeat::radiated;
  SupernovaDeposit deposit = SupernovaDeposit::conservative;
  KernelCentre centre = KernelCentre::star;
  SedovMomentum sedov_momentum = SedovMomentum::swept;
};

enum class AmbientDensity { mean, bondi };
enum class AccretionRequest { paper, quokka };

struct SinkSettings {
  bool create = false;
  int kernel_radius = 3;  // cells: 2, 3 or 4
  AmbientDensity ambient_density = AmbientDensity::bondi;
  double softening = 0.5;  // cells of the finest level
  bool merge = false;
  bool only_bound = false;        // they form only in converging, bound gas
  double alfven_ceiling = never;  // cm/s; accretion raises no cell's Alfven speed above it
  AccretionRequest request = AccretionRequest::paper;
  bool evolve = false;  // they are single stars too
};

// Zero follows the star.
struct WindSettings {
  bool enabled = false;
  double mass_rate = 0;  // g/s
  double speed = 0;      // cm/s
};

struct JetSettings {
  bool enabled = false;
  double mass_share = 0.3;   // of what the sink accretes
  double speed_share = 0.3;  // of the Kepler speed at 10 Rsun
  int kernel_radius = 6;     // cells
};

struct RadiationSettings {
  bool enabled = false;
  double light_speed = 300 * constants::km;  // reduced
  double photon_energy = 18 * constants::eV;
  double cross_section = 3e-18;      // cm^2
  double dust = -1;                  // cm^2 per H nucleus; below zero it follows the metals
  double ionised_temperature = 1e4;  // K
  double recombination = 0;          // cm^3/s; above zero it is fixed, and collisions do not ionise
  double neutral_sound_speed = 0;    // cm/s; above zero the gas has two fixed temperatures
  double photon_rate = 0;            // 1/s; zero follows the star
  bool force = true;
  bool far_ultraviolet = false;
};

struct StarFormationSettings {
  bool enabled = false;
  double efficiency = 0.01;      // eps_ff
  double converted_share = 0.5;  // eps_*
  double jeans_number = 0.5;
  bool kicks = true;  // of massive stars at birth
};

// Each is empty, or replaces the built-in one. Masses are in Msun.
struct StellarTables {
  Curve log_lifetime;  // ln(t / s) against ln m
  Curve fate;          // a star explodes where it is 1/2 or more
  Curve ejecta;
};

// The gas is driven if it has a Mach number or a speed to reach.
struct DrivingSettings {
  double mach = 0;
  double speed = 0;             // cm/s
  double least_wavenumber = 1;  // waves across the shortest side of the box
  double most_wavenumber = 3;
  double solenoidal_share = 2.0 / 3;  // of the power
  double time = 0;                    // s, of correlation; zero takes the peak's wavelength over the speed
  double until = never;               // s

  bool acts() const { return mach > 0 || speed > 0; }
};

enum class SumMode { exact, rounded, atomic };
enum class RoundingBound { order_free, running };

struct SumSettings {
  SumMode mode = SumMode::exact;
  int margin = 28;
  RoundingBound bound = RoundingBound::order_free;
};

enum class Integrator { rk2, rk3 };

struct TimeSettings {
  double stop = never;
  std::int64_t max_steps = INT64_MAX;
  double max_dt = never;
  double max_wall_time = never;
  double cfl = 0.3;
  Integrator integrator = Integrator::rk2;
};

struct OutputSettings {
  std::int64_t snapshot_steps = 0;  // zero: only the first and the last
  double snapshot_interval = never;
  double snapshot_wall_time = never;
  std::int64_t keep = 0;  // zero: all
  std::int64_t history_steps = 10;
  bool digests = false;
  bool slice = true;
  std::int64_t light_steps = 0;  // zero: none
  double light_interval = never;
  std::vector<std::string> light_fields{};
};

enum class Loops { native, device };

// How the Kokkos engine goes about its work. In exact mode none of this changes a bit of the result.
struct LayoutSettings {
  bool device_buffers = false;          // hands device memory to MPI
  Loops loops = Loops::native;          // device: a thread per cell, also on a CPU
  std::uint64_t shuffle_particles = 0;  // a seed; zero keeps the order
  std::uint64_t shuffle_messages = 0;   // likewise
  bool detect_device_buffers = false;   // asks MPI, in place of device_buffers
};

struct AuditSettings {
  std::int64_t every = 100;  // steps; zero: never
  int blocks = 3;
};

struct Settings {
  std::uint64_t seed = 1;
  MeshSettings mesh;
  RefinementSettings refinement;
  GravitySettings gravity;
  GasSettings gas;
  CoolingSettings cooling;
  CoolingTable cooling_table;
  SupernovaSettings supernova;
  SinkSettings sink;
  StarFormationSettings star_formation;
  StellarTables stellar_tables;
  SumSettings sum;
  TimeSettings time;
  OutputSettings output;
  LayoutSettings layout;
  DrivingSettings driving{};
  AuditSettings audit{};
  Real3 initial_field{};  // gauss; uniform, and added to the problem's own
  WindSettings winds{};
  JetSettings jets{};
  RadiationSettings radiation{};
  bool lists_ages = false;  // of particles
  Declarations declared{};

  // Whether particles have a life_fraction.
  bool has_lives() const { return winds.enabled || jets.enabled || radiation.enabled || sink.evolve || lists_ages; }

  // The values that an engine holds per cell: the gas, the declared fields, then the potential if anything gravitates.
  int cell_values() const { return gas.all_fields() + declared.components() + (gravity.has_sources() ? 1 : 0); }

  // Whether gravity works on gas that keeps an energy.
  bool has_gravity_work() const { return gravity.acts() && !gas.is_frozen && !gas.is_isothermal(); }

  // The finest level that the mesh can reach.
  int finest_level() const {
    int level = refinement.max_level > mesh.kept_levels ? refinement.max_level : mesh.kept_levels;
    for (const RefinedRegion& region : mesh.regions) level = region.level > level ? region.level : level;
    return level;
  }
};

}  // namespace bettong
