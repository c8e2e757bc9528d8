#include "io/input/case_settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>

#include "core/refinement.hpp"
#include "io/input/grackle_table.hpp"
#include "io/input/particle_file.hpp"
#include "io/input/presets.hpp"
#include "io/input/stellar_tables.hpp"
#include "physics/gravity/gravity_faces.hpp"

namespace bettong::io {
namespace {

namespace d = dimension;

int small_integer(const Section& in, const std::string& key, int fallback, const Range& range,
                  const std::string& meaning) {
  return static_cast<int>(in.integer(key, fallback, range, meaning));
}

constexpr int max_levels = 24;

void check_depth(const Section& in, const std::string& key, int level, const Geometry& geometry) {
  const std::int64_t most = std::max({geometry.cells.x, geometry.cells.y, geometry.cells.z});
  in.check((most << level) <= (1 << 29), key, "a level may have at most 2^29 cells along an axis. Choose a lower one.");
}

MeshSettings read_mesh(const Section& in) {
  MeshSettings mesh;
  Geometry& g = mesh.geometry;
  g.cells =
      in.integers("cells", required, {8, 1 << 20}, "Cells along x, y and z on level 0; multiples of the block size.");
  g.lower = in.vector("lower", d::length, required, "The lower corner of the box.");
  g.upper = in.vector("upper", d::length, required, "The upper corner of the box. Cells must be cubes.");
  const auto divides = [&](int size) {
    return g.cells.x % size == 0 && g.cells.y % size == 0 && g.cells.z % size == 0;
  };
  while (!in.is_blank() && mesh.block > 8 && !divides(mesh.block)) mesh.block /= 2;
  mesh.block = small_integer(
      in, "block", mesh.block, {8, 64},
      "Cells along each side of a block: 8, 16, 32 or 64. The default halves until it divides the cells.");
  const auto boundary =
      in.choices_by_face("boundary", {"periodic", "reflecting", "outflow", "diode", "symmetry"},
                         "The faces of the box, or a list with one per axis, or with a pair [lower, "
                         "upper] for an axis. A diode lets gas out only; symmetry reflects, and mirrors gravity too.");
  g.dx = (g.upper.x - g.lower.x) / g.cells.x;
  for (int axis = 0; axis < 3; ++axis) {
    const auto lower = static_cast<Boundary>(boundary[axis].first),
               upper = static_cast<Boundary>(boundary[axis].second);
    in.check((lower == Boundary::periodic) == (upper == Boundary::periodic), "boundary",
             fmt::format("only one face along {} is periodic. Make both so, or neither.", "xyz"[axis]));
    g.boundary[axis] = lower;
    if (upper != lower) g.upper_boundary[axis] = upper;
    const double dx = (g.upper[axis] - g.lower[axis]) / g.cells[axis];
    in.check(dx > 0, "upper", "must exceed mesh.lower along every axis.");
    in.check(dx > 1e-30 && dx < 1e40, "upper", "cells must be between 1e-30 and 1e40 cm wide.");
    in.check(
        std::abs(dx - g.dx) <= 1e-12 * g.dx, "cells",
        fmt::format("cells must be cubes, but are {} cm along x and {} cm along {}. Change the cells or the corners.",
                    g.dx, dx, "xyz"[axis]));
  }
  in.check((mesh.block & (mesh.block - 1)) == 0, "block", "give 8, 16, 32 or 64.");
  in.check(divides(mesh.block), "cells",
           fmt::format("each must be a multiple of mesh.block, which is {}.", mesh.block));
  for (const Section& region : in.sections("refine")) {
    mesh.regions.push_back(
        {small_integer(region, "level", 1, {1, max_levels}, "A region that stays on this level or a finer one."),
         region.vector("lower", d::length, required, "Its lower corner. The region grows to whole blocks."),
         region.vector("upper", d::length, required, "Its upper corner.")});
    check_depth(region, "level", mesh.regions.back().level, g);
    region.check(in.is_blank() || !blocks_under(mesh.regions.back(), mesh).empty(), "upper",
                 "the region is empty or outside the box. Check its corners.");
  }
  return mesh;
}

RefinementSettings read_refinement(const Section& in, const Geometry& geometry) {
  RefinementSettings rules;
  rules.max_level =
      small_integer(in, "max_level", 0, {0, max_levels}, "The finest level that the criteria below may ask for.");
  rules.jeans_cells =
      in.optional_number("jeans_cells", d::none, positive, "Refine where the Jeans length has fewer cells.")
          .value_or(0);
  rules.density_gradient =
      in.optional_number("density_gradient", d::none, {0, 1, true},
                         "Refine where the difference of a cell's two neighbours over their sum exceeds this.")
          .value_or(0);
  rules.pressure_gradient =
      in.optional_number("pressure_gradient", d::none, {0, 1, true}, "Likewise for the pressure.").value_or(0);
  rules.cell_mass =
      in.optional_number("cell_mass", d::mass, positive, "Refine where a cell holds more gas.").value_or(0);
  for (const int kind : in.choices("particles", kind_names, 0, "Refine around these kinds of particle."))
    rules.particle_kinds |= 1 << kind;
  const std::vector<std::int64_t> ids =
      in.integer_list("particle_ids", not_negative, "Refine around these particles; at most 32.");
  in.check(ids.size() <= max_followed_ids, "particle_ids",
           "give at most 32, or choose a kind with refinement.particles.");
  for (const std::int64_t id : ids) rules.particle_ids[rules.particle_id_count++] = id;
  rules.particle_radius = small_integer(in, "particle_radius", rules.particle_radius, {0, 64},
                                        "Cells of each level around such a particle.");
  rules.buffer = small_integer(in, "buffer", rules.buffer, {0, 8}, "Cells around a flagged one that are refined too.");
  rules.every = small_integer(in, "every", rules.every, {1, 1e6},
                              "Steps between regrids. Gas moves up to 0.3 cells a step, particles 0.5.");
  check_depth(in, "max_level", rules.max_level, geometry);
  const bool has_criterion = rules.jeans_cells > 0 || rules.reads_neighbours() || rules.cell_mass > 0 ||
                             rules.particle_kinds != 0 || !ids.empty();
  in.check(has_criterion || rules.max_level == 0, "max_level",
           "no criterion is set. Add one, such as refinement.jeans_cells.");
  in.check(!has_criterion || in.has("max_level"), "max_level", "the criteria need it. Give the finest level.");
  return rules;
}

ExternalPotential read_external(const Section& in, const Geometry& geometry) {
  using Shape = ExternalShape;
  ExternalPotential external;
  external.shape = static_cast<Shape>(
      in.choice("shape", {"none", "uniform", "plummer", "nfw", "logarithmic", "disc"}, "A fixed potential."));
  const auto is = [&](Shape a, Shape b) { return in.is_blank() || external.shape == a || external.shape == b; };
  if (is(Shape::uniform, Shape::uniform))
    external.acceleration = in.vector("acceleration", d::acceleration, required, "For uniform.");
  if (is(Shape::plummer, Shape::nfw))
    external.mass = in.number("mass", d::mass, required, positive, "For plummer the mass; for nfw, 4 pi rho_s r_s^3.");
  if (is(Shape::logarithmic, Shape::logarithmic))
    external.velocity =
        in.number("velocity", d::velocity, required, positive, "For logarithmic: the circular speed far out.");
  const bool is_round = is(Shape::plummer, Shape::nfw) || external.shape == Shape::logarithmic;
  if (is_round)
    external.radius = in.number("radius", d::length, required, positive, "For those three: the scale radius.");
  if (is(Shape::disc, Shape::disc)) {
    external.surface_density =
        in.number("surface_density", d::surface_density, required, not_negative,
                  "For disc: Sigma of its stars, in g = -2 pi G Sigma z / sqrt(z^2 + h^2) - 4 pi G rho z.");
    external.radius = in.number("scale_height", d::length, required, positive, "For disc: h.");
    external.halo_density = in.number("halo_density", d::density, 0.0, not_negative, "For disc: rho of the dark halo.");
    external.axis = (2 + in.choice("axis", {"z", "x", "y"}, "For disc: the axis across it.")) % 3;
  }
  if (is_round || external.shape == Shape::disc)
    external.centre =
        in.optional_vector("centre", d::length,
                           "For all but uniform. By default the middle of the box, or its planes of symmetry.")
            .value_or(geometry.middle_with_images());
  return external;
}

GravitySettings read_gravity(const Section& in, const Geometry& geometry) {
  GravitySettings gravity;
  gravity.sources = static_cast<GravitySources>(
      in.choice("sources", {"none", "particles", "all"}, "What gravitates. Gas and particles all feel it."));
  gravity.tolerance = in.number("tolerance", d::none, gravity.tolerance, {0, 0.1, true},
                                "The largest residual over the largest source, both times dx^2.");
  gravity.max_cycles =
      small_integer(in, "max_cycles", gravity.max_cycles, {1, 1000}, "A solve that needs more V-cycles stops the run.");
  gravity.multipole_order = small_integer(in, "multipole_order", gravity.multipole_order, {0, max_multipole_order},
                                          "Accepted for older cases, and has no effect.");
  gravity.from = in.optional_number("from", d::time, any_value,
                                    "When the sources begin to gravitate, and sinks and stars to form and accrete. By "
                                    "default at the start.")
                     .value_or(-never);
  gravity.external = read_external(in.section("external"), geometry);
  in.check(!gravity.has_sources() || physics::wall_weights(geometry).open_axes() != 2, "sources",
           "mass may repeat, through periodic faces or between two planes of symmetry, along all axes, two or none, "
           "but not along one. Change mesh.boundary.");
  return gravity;
}

GasSettings read_gas(const Section& in) {
  GasSettings gas;
  gas.sound_speed = in.optional_number("sound_speed", d::velocity, positive, "Makes the gas isothermal.").value_or(0);
  gas.critical_density =
      in.optional_number(
            "critical_density", d::density, positive,
            "With sound_speed, rho_c of a barotropic gas: P = rho c^2 sqrt(1 + (rho / rho_c)^(2 gamma - 2)).")
          .value_or(0);
  in.check(!gas.is_barotropic() || gas.is_isothermal(), "critical_density",
           "barotropic gas needs gas.sound_speed too.");
  in.check(!gas.has_one_sound_speed() || !in.has("gamma"), "gamma",
           "isothermal gas has none. Give gamma or sound_speed, or add critical_density for a barotropic gas.");
  if (!gas.has_one_sound_speed())
    gas.gamma = in.number("gamma", d::none, gas.gamma, {1, 3, true},
                          "The ratio of specific heats of an ideal gas, or of a dense barotropic one.");
  constexpr std::array reconstructions = {Reconstruction::ppm5, Reconstruction::ppm, Reconstruction::plm};
  gas.reconstruction = reconstructions.at(
      in.choice("reconstruction", {"ppm5", "ppm", "plm"},
                "Parabolas with upwind or with centred face values, or lines. Centred ones need time.cfl = 0.1 to "
                "converge at second order."));
  gas.is_magnetic = in.flag("magnetic", false, "Whether the gas carries a magnetic field, by ideal MHD.");
  gas.is_frozen =
      in.flag("frozen", false, "Whether the gas neither flows nor feels gravity, as in a run of particles alone.");
  gas.scalars = small_integer(in, "scalars", 0, {0, 1000}, "The number of passive scalars.");
  for (const std::int64_t scalar : in.integer_list(
           "mass_fractions", {0, ScalarSet::capacity - 1},
           "The scalars, from 0 to 63, whose concentrations keep their sum, such as the shares of species.")) {
    in.check(scalar < gas.scalars, "mass_fractions",
             fmt::format("the gas has no scalar {}. They count from 0; raise gas.scalars.", scalar));
    in.check(!gas.mass_fractions.has(static_cast<int>(scalar)), "mass_fractions",
             fmt::format("scalar {} is listed twice.", scalar));
    gas.mass_fractions.bits |= std::uint64_t{1} << scalar;
  }
  in.check(std::bitset<ScalarSet::capacity>(gas.mass_fractions.bits).count() != 1, "mass_fractions",
           "one scalar has no sum to keep. List all that share the mass, or none.");
  gas.mean_molecular_weight =
      in.optional_number("mean_molecular_weight", d::none, {0.01, 100},
                         "In m_H, for the temperature of gas that does not cool. By default it follows the ism model.")
          .value_or(0);
  gas.dual_energy_threshold = in.number("dual_energy_threshold", d::none, gas.dual_energy_threshold, {0, 0.05},
                                        "Where heat is a smaller share of the total energy, the separately advanced "
                                        "internal energy is used, even in shocks.");
  gas.density_floor = in.number("density_floor", d::density, gas.density_floor, positive,
                                "No cell has less after any stage of a step.");
  gas.pressure_floor = in.number("pressure_floor", d::pressure, gas.pressure_floor, positive,
                                 "Given to a cell that stays invalid after first-order fluxes and shorter steps.");
  if (gas.is_isothermal()) return gas;
  gas.temperature_floor =
      in.optional_number("temperature_floor", d::temperature, {1e-30, 1e30},
                         "No cell is colder after any stage. With cooling, the default is cooling.temperature_floor.")
          .value_or(0);
  gas.temperature_ceiling =
      in.optional_number("temperature_ceiling", d::temperature, {1e-30, 1e30},
                         "No cell is hotter after any stage, so that thin, hot gas does not set the time step.")
          .value_or(never);
  in.check(gas.temperature_floor < gas.temperature_ceiling, "temperature_ceiling",
           "must exceed gas.temperature_floor.");
  return gas;
}

void read_cooling(const Section& in, Settings& settings, TableFiles& tables) {
  CoolingSettings& cooling = settings.cooling;
  cooling.model = static_cast<CoolingModel>(in.choice("model", {"none", "ism", "grackle"}, "Radiative cooling."));
  const bool tabulated = cooling.model == CoolingModel::grackle;
  const auto table = in.file("table", "For grackle: one of its CloudyData HDF5 files.");
  cooling.heating = in.optional_number("heating", d::power, not_negative,
                                       "Photoelectric heating per H nucleus. The default is 2e-26 for ism and 0 for "
                                       "grackle, where it scales with the metals.")
                        .value_or(tabulated ? 0 : cooling.heating);
  cooling.metallicity = in.number("metallicity", d::none, cooling.metallicity, {0, 1000},
                                  "For grackle: scales the metals' rates; 1 is solar.");
  if (in.is_blank() || in.has("metal_scalar"))
    cooling.metal_scalar = small_integer(in, "metal_scalar", -1, {-1, 999},
                                         "For grackle, in place of metallicity: the scalar, from 0, that holds the "
                                         "metals' share of the mass. Solar is 0.01295.");
  const bool follows_metals = cooling.metal_scalar >= 0;
  in.check(!follows_metals || tabulated, "metal_scalar",
           "only the grackle model follows metals. Choose it, or remove this key.");
  in.check(cooling.metal_scalar < settings.gas.scalars, "metal_scalar",
           "the gas has no such scalar. Raise gas.scalars.");
  in.check(!follows_metals || cooling.metallicity == 1, "metallicity",
           "cooling.metal_scalar sets the metals. Remove this key, and give initial.scalars.");
  const double redshift =
      in.number("redshift", d::none, 0, not_negative, "For grackle: of the UV and microwave backgrounds.");
  cooling.temperature_floor =
      in.number("temperature_floor", d::temperature, cooling.temperature_floor, {1e-3, 1e9},
                "Cooling stops here, and no gas is colder unless gas.temperature_floor says otherwise.");
  cooling.tolerance =
      in.number("tolerance", d::none, cooling.tolerance, {1e-12, 1e-3}, "The relative error of one cooling step.");
  in.check(!tabulated || table, "table", "the grackle model needs a table. Give the path of a CloudyData file.");
  in.check(cooling.model != CoolingModel::ism || (cooling.metallicity == 1 && redshift == 0), "model",
           "ism has solar metals and no redshift. Use grackle to change either.");
  if (cooling.model == CoolingModel::none) return;
  in.check(!settings.gas.is_isothermal(), "model",
           "isothermal gas cannot cool. Remove gas.sound_speed, or choose none.");
  in.check(settings.gas.mean_molecular_weight == 0, "model",
           "sets the molecular weight. Remove gas.mean_molecular_weight.");
  in.check(cooling.temperature_floor < settings.gas.temperature_ceiling, "temperature_floor",
           "must lie below gas.temperature_ceiling.");
  if (!tabulated) return;
  std::error_code ignored;
  in.check(std::filesystem::exists(*table, ignored), "table",
           fmt::format("{} does not exist. Check the path.", table->string()));
  settings.cooling_table = read_grackle_table(*table, redshift);
  tables["cooling.table"] = *table;
}

SupernovaSettings read_supernova(const Section& in, const GasSettings& gas) {
  SupernovaSettings supernova;
  supernova.energy = in.number("energy", d::energy, supernova.energy, positive, "The energy of each explosion.");
  supernova.ejecta_mass = in.optional_number("ejecta_mass", d::mass, positive,
                                             "The same for every star. By default it follows the birth mass.")
                              .value_or(0);
  supernova.kernel_radius = small_integer(in, "kernel_radius", supernova.kernel_radius, {2, 4}, "r_K, in cells.");
  supernova.scheme = static_cast<SupernovaScheme>(
      in.choice("scheme", {"regimes", "thermal"}, "The paper's three regimes, or heat alone at any resolution."));
  supernova.resolved = static_cast<ResolvedInjection>(
      in.choice("resolved", {"thermal", "kinetic"}, "The form of the energy in the resolved (EJ) regime."));
  supernova.unresolved_heat = static_cast<UnresolvedHeat>(
      in.choice("unresolved_heat", {"radiated", "kept"},
                "What becomes of the heat in the unresolved (MC) regime. If kept, it adds to the terminal momentum."));
  supernova.deposit = static_cast<SupernovaDeposit>(in.rare_choice(
      "deposit", {"conservative", "paper", "quokka"},
      "The formulas of the deposit. Only the first conserves mass, momentum and energy; the ledger records the rest."));
  if (supernova.deposit != SupernovaDeposit::conservative)
    in.notices().emplace_back(
        "this supernova.deposit does not conserve mass, momentum and energy. It serves to compare codes.");
  supernova.centre = static_cast<KernelCentre>(in.rare_choice(
      "centre", {"star", "cell"}, "Whether the kernel lies about the star or the centre of its host cell."));
  supernova.sedov_momentum = static_cast<SedovMomentum>(in.rare_choice(
      "sedov_momentum", {"swept", "ejecta", "terminal"},
      "In the ST regime: sqrt(0.56 M_snr E), the same with M_ej as printed, or Quokka's 0.529 sqrt(R_M) P_snr."));
  supernova.smooth_velocity = in.flag("smooth_velocity", supernova.smooth_velocity,
                                      "Whether the kernel's gas takes one velocity first, as in the paper. This "
                                      "removes the kernel's spin: turn it off where kernels span much of a disc.");
  supernova.metal_share = in.number("metal_share", d::none, 0, {0, 1},
                                    "The share of the ejecta's mass that is added to a scalar, as metals.");
  supernova.metal_scalar = small_integer(in, "metal_scalar", 0, {0, 999}, "Which scalar that is, from 0.");
  in.check(supernova.metal_share == 0 || supernova.metal_scalar < gas.scalars, "metal_share",
           "the gas has no such scalar. Raise gas.scalars.");
  return supernova;
}

SinkSettings read_sink(const Section& in) {
  constexpr std::array ambient_densities = {AmbientDensity::bondi, AmbientDensity::mean};
  return {
      in.flag("create", false, "Whether sinks form on the finest level. Those that exist always accrete."),
      small_integer(in, "kernel_radius", SinkSettings().kernel_radius, {2, 4}, "r_K, in cells."),
      ambient_densities.at(in.choice(
          "ambient_density", {"bondi", "mean"},
          "rho_inf: the mean over the kernel divided by the compression of Bondi's flow there, or the plain mean.")),
      in.number("softening", d::none, SinkSettings().softening, {0, 1e6},
                "Beyond this many of the finest cells, sinks pull each other by Newton's law."),
      in.flag("merge", false, "Whether sinks merge that are within r_K of each other, bound and approaching."),
      in.flag("only_bound", false, "Whether sinks form only where the gas within r_K converges and is bound."),
      in.optional_number(
            "alfven_ceiling", d::velocity, positive,
            "Accretion stops in a cell whose Alfven speed reaches this, so that it does not set the time step.")
          .value_or(never),
      static_cast<AccretionRequest>(in.rare_choice("request", {"paper", "quokka"},
                                                   "What a sink asks of a cell. Quokka leaves the Truelove excess to "
                                                   "the limiter, and takes the kernel's mean beta.")),
      in.optional_flag("evolve",
                       "Whether sinks are single stars too, which blow winds, age and explode. By default not.")
          .value_or(false)};
}

StarFormationSettings read_star_formation(const Section& in, const GasSettings& gas) {
  StarFormationSettings stars;
  stars.enabled = in.flag("enabled", false, "Whether stars form on the finest level.");
  stars.efficiency = in.number("efficiency", d::none, stars.efficiency, positive,
                               "eps_ff, the share of the gas that forms stars per free-fall time.");
  stars.converted_share = in.number("converted_share", d::none, stars.converted_share, {0, 0.9, true},
                                    "eps_*, the share of a cell's gas that one event takes.");
  stars.jeans_number =
      in.number("jeans_number", d::none, stars.jeans_number, positive, "J, which sets the density threshold.");
  stars.kicks =
      in.flag("kicks", true, "Whether massive stars are kicked at birth. The low-mass stars take the recoil.");
  in.check(!stars.enabled || !gas.is_isothermal(), "enabled",
           "stars cannot explode in isothermal gas. Remove gas.sound_speed.");
  return stars;
}

StellarTables read_stellar_tables(const Section& in, TableFiles& tables) {
  const auto read = [&](const std::string& key, StellarQuantity quantity) {
    const auto path = in.file(key, "A table of " + key + " against birth mass, in place of the built-in one.");
    if (!path && !in.is_blank()) return Curve{};
    const TableOptions options{in.texts(key + "_columns", "The headings of that table, if it has none."),
                               &in.notices()};
    return path ? read_stellar_table(tables["stellar_tables." + key] = *path, quantity, options) : Curve{};
  };
  return {read("lifetimes", StellarQuantity::lifetime), read("fates", StellarQuantity::fate),
          read("ejecta", StellarQuantity::ejecta)};
}

SumSettings read_sum(const Section& in) {
  SumSettings sum;
  sum.mode = static_cast<SumMode>(in.choice("mode", {"exact", "rounded", "atomic"}, "How deposits are summed."));
  sum.margin = small_integer(in, "margin", sum.margin, {0, 40}, "For rounded: the paper's M, in bits.");
  sum.bound =
      static_cast<RoundingBound>(in.choice("bound", {"order_free", "running"}, "For rounded: the error bound."));
  return sum;
}

TimeSettings read_time(const Section& in) {
  TimeSettings time;
  time.stop = in.optional_number("stop", d::time, not_negative, "When the run ends. Give this, max_steps or both.")
                  .value_or(never);
  time.max_steps = in.integer("max_steps", time.max_steps, not_negative, "The run also ends after this step.");
  time.max_dt = in.optional_number("max_dt", d::time, positive, "The longest time step.").value_or(never);
  time.max_wall_time = in.optional_number("max_wall_time", d::time, positive,
                                          "The run ends with a snapshot before this much real time has passed.")
                           .value_or(never);
  time.cfl = in.number("cfl", d::none, time.cfl, {0, 1, true},
                       "The Courant number along each axis; stable up to 1/3. That of the flow alone, summed over the "
                       "axes, is at most twice this.");
  time.integrator = static_cast<Integrator>(
      in.choice("integrator", {"rk2", "rk3"},
                "The Runge-Kutta scheme of the gas and its field: of second or of third order in time."));
  in.check(in.has("stop") || in.has("max_steps"), "stop", "the run has no end. Give time.stop or time.max_steps.");
  return time;
}

OutputSettings read_output(const Section& in) {
  OutputSettings output;
  output.snapshot_steps =
      in.integer("snapshot_steps", 0, not_negative, "Steps between snapshots. The first and last are always written.");
  output.snapshot_interval = in.optional_number("snapshot_interval", d::time, positive,
                                                "A snapshot follows the first step past each multiple of this time.")
                                 .value_or(never);
  output.snapshot_wall_time =
      in.optional_number("snapshot_wall_time", d::time, positive, "Real time between snapshots.").value_or(never);
  output.keep =
      in.integer("keep", 0, not_negative, "Keeps only the first snapshot and this many of the newest; 0 keeps all.");
  output.digests = in.flag("digests", false, "Whether to log a digest of each field after each stage, in digests.csv.");
  output.history_steps =
      in.integer("history_steps", output.history_steps, {1}, "Steps between rows of history.csv and sinks.csv.");
  output.slice = in.flag("slice", output.slice, "Whether to draw slice.png at the end.");
  output.light_steps = in.integer("light_steps", 0, not_negative,
                                  "Steps between light snapshots, which hold chosen fields in single precision.");
  output.light_interval = in.optional_number("light_interval", d::time, positive,
                                             "A light snapshot follows the first step past each multiple of this time.")
                              .value_or(never);
  output.light_fields =
      in.texts("light_fields",
               "What light snapshots hold: fields of a snapshot, pressure, velocity, velocity_x and so "
               "on, concentration_N, mach_number, plasma_beta, and particles for more than the sinks. "
               "By default the density.");
  return output;
}

AuditSettings read_audit(const Section& in) {
  AuditSettings audit;
  audit.every =
      in.integer("every", audit.every, not_negative, "Steps between audits by the reference engine; 0 turns them off.");
  audit.blocks = small_integer(in, "blocks", audit.blocks, {1, 1000},
                               "How many blocks each audit draws. It checks 8^3 cells of each.");
  return audit;
}

LayoutSettings read_layout(const Section& in) {
  LayoutSettings layout;
  layout.loops = static_cast<Loops>(
      in.choice("loops", {"native", "device"}, "device runs a GPU's thread-per-cell loops on a CPU too."));
  const std::optional<bool> device_buffers = in.optional_flag(
      "device_buffers", "Whether to hand GPU memory straight to MPI. By default, if the library says that it can.");
  layout.device_buffers = device_buffers.value_or(false);
  layout.detect_device_buffers = !device_buffers;
  layout.shuffle_particles =
      in.integer("shuffle_particles", 0, not_negative, "A seed that shuffles the particles in memory; 0 does not.");
  layout.shuffle_messages =
      in.integer("shuffle_messages", 0, not_negative, "A seed that shuffles the arrival of deposits; 0 does not.");
  return layout;
}

}  // namespace

Settings read_common_settings(const Section& root, TableFiles& tables) {
  apply_preset(root);
  Settings settings;
  settings.seed =
      root.integer("seed", static_cast<std::int64_t>(settings.seed), not_negative, "The seed of all random numbers.");
  settings.mesh = read_mesh(root.section("mesh"));
  settings.refinement = read_refinement(root.section("refinement"), settings.mesh.geometry);
  settings.gas = read_gas(root.section("gas"));
  settings.gravity = read_gravity(root.section("gravity"), settings.mesh.geometry);
  read_cooling(root.section("cooling"), settings, tables);
  settings.supernova = read_supernova(root.section("supernova"), settings.gas);
  settings.sink = read_sink(root.section("sink"));
  settings.star_formation = read_star_formation(root.section("star_formation"), settings.gas);
  for (const Section& particle : root.sections("particle")) settings.lists_ages |= particle.has("age");
  settings.stellar_tables = read_stellar_tables(root.section("stellar_tables"), tables);
  settings.sum = read_sum(root.section("sum"));
  settings.time = read_time(root.section("time"));
  settings.output = read_output(root.section("output"));
  settings.layout = read_layout(root.section("layout"));
  settings.audit = read_audit(root.section("audit"));
  return settings;
}

ParticleSources read_particle_sources(const Section& root, const Geometry& geometry) {
  ParticleSources sources;
  sources.file = root.section("particles").file("file", "A particle file.");
  if (sources.file || root.is_blank())
    sources.columns = root.section("particles")
                          .texts("columns",
                                 "The headings of that file, if it has none, such as \"x [pc]\". It may then start "
                                 "with its number of rows.");
  for (const Section& in : root.sections("particle")) {
    Particle p;
    p.id = in.integer("id", 0, not_negative, "Its id. With 0 it takes the next free one.");
    p.kind = static_cast<Kind>(in.choice("kind", kind_names, "What it is."));
    p.position = in.vector("position", d::length, required, "Where it starts.");
    p.velocity = in.vector("velocity", d::velocity, Real3{}, "How it moves.");
    p.mass = p.birth_mass = in.number("mass", d::mass, required, positive, "Its mass.");
    p.explodes_at = in.optional_number("explodes_at", d::time, any_value,
                                       "For a star: when it explodes. By default never, unless it has an age.")
                        .value_or(never);
    if (const std::optional<double> age =
            in.optional_number("age", d::time, not_negative,
                               "For a star: its age at the start. It then has the lifetime and the fate of its mass."))
      give_age(p, *age);
    p.spin = in.optional_vector("spin", d::angular_momentum, "For a sink: its angular momentum.").value_or(Real3{});
    in.check(p.kind == Kind::sink || !has_spin(p), "spin", "only a sink has a spin. Set its kind to sink.");
    in.check(p.kind == Kind::star || !has_age(p), "age", "only a star has an age. Set its kind to star.");
    const std::string fault = particle_fault(p, geometry);
    in.check(fault.empty(), "position", "the particle " + fault);
    sources.listed.push_back(p);
  }
  return sources;
}

}  // namespace bettong::io
