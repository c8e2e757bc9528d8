#include "tests/random/drawn_case.hpp"

#include <fmt/format.h>

#include "app/audit/audited_engine.hpp"
#include "app/run/checkpoint.hpp"
#include "app/subjects/built_in.hpp"
#include "gpu/engine.hpp"
#include "io/input/particle_file.hpp"
#include "physics/gas/jeans.hpp"
#include "physics/gravity/gravity_faces.hpp"
#include "physics/magnetic/field.hpp"
#include "reference_cpu/engine.hpp"

namespace bettong::test {

namespace {

using constants::km;
using constants::Msun;
using constants::pc;
using problems::GasPoint;

bool one_in(Dice& dice, int n) { return dice.below(n) == 0; }

Real3 place_in(Dice& dice, const Geometry& box) {
  Real3 place;
  for (int axis = 0; axis < 3; ++axis) place[axis] = dice.uniform(box.lower[axis], box.upper[axis]);
  return place;
}

void draw_box(Dice& dice, const Wanted& wanted, double dx, Settings& settings) {
  Geometry& box = settings.mesh.geometry;
  settings.mesh.block = 8;
  do {
    for (int axis = 0; axis < 3; ++axis) box.cells[axis] = 8 * (1 + dice.below(4));
  } while (box.box(0).count() > 8 * 512);
  box.dx = dx;
  const auto closed_or_open = [&] { return static_cast<Boundary>(1 + dice.below(4)); };
  const int longest = box.cells.x >= std::max(box.cells.y, box.cells.z) ? 0 : (box.cells.y >= box.cells.z ? 1 : 2);
  do {
    for (int axis = 0; axis < 3; ++axis) {
      box.lower[axis] = dx * dice.uniform(-30, 10);
      box.upper[axis] = box.lower[axis] + dx * box.cells[axis];
      const bool is_periodic = (wanted.periodic_axis && axis == longest) || dice.below(5) < 2;
      box.boundary[axis] = is_periodic ? Boundary::periodic : closed_or_open();
      box.upper_boundary[axis] = is_periodic ? Boundary::periodic : closed_or_open();
    }
  } while (settings.gravity.has_sources() && physics::wall_weights(box).open_axes() == 2);
  for (int n = wanted.static_mesh ? 0 : dice.below(3); n > 0; --n) {
    const Real3 place = place_in(dice, box), speck{1e-3 * dx, 1e-3 * dx, 1e-3 * dx};
    settings.mesh.regions.push_back({one_in(dice, 5) ? 2 : 1, place, place + speck});
  }
  if (wanted.static_mesh || !one_in(dice, 4)) return;
  settings.refinement.max_level = 1;
  settings.refinement.every = 1 + dice.below(2);
  settings.refinement.buffer = dice.below(2);
  (one_in(dice, 2) ? settings.refinement.density_gradient : settings.refinement.pressure_gradient) =
      dice.uniform(0.3, 0.99);
}

// A ball or a slab with gas of its own, and a sharp or a soft edge.
struct Lump {
  Real3 centre, width;  // shares of the box
  double softness;
  GasPoint gas;
  Real3 spin;
};

// The densest gas has `density`, and the hottest a sound speed near `sound`.
void draw_gas(Dice& dice, double density, double sound, DrawnCase& drawn) {
  const GasSettings& gas = drawn.settings.gas;
  const double contrast = one_in(dice, 2) ? dice.log_uniform(1, 100) : dice.log_uniform(1, 1e12);
  const double chill = one_in(dice, 2) ? dice.log_uniform(1, 10) : dice.log_uniform(1, 1e8);
  const double stir = sound * dice.log_uniform(0.01, 30);
  const Real3 bulk = one_in(dice, 2) ? Real3{} : dice.vector(sound * dice.log_uniform(0.1, 1000));
  const auto draw_state = [&](double thinness) {
    const double own = density * std::pow(contrast, -thinness);
    return GasPoint{own, bulk + dice.vector(stir), own * square(sound) * std::pow(chill, -dice.uniform()),
                    1.0 * dice.below(2)};
  };
  const double outside = dice.below(2);
  const GasPoint ambient = draw_state(outside);
  std::vector<Lump> lumps(1 + dice.below(3));
  for (Lump& lump : lumps) {
    for (int axis = 0; axis < 3; ++axis) {
      lump.centre[axis] = dice.uniform();
      lump.width[axis] = one_in(dice, 5) ? 100 : dice.uniform(0.15, 0.45);
    }
    lump.softness = one_in(dice, 2) ? 1e-9 : dice.uniform(0.1, 0.6);
    lump.gas = draw_state(&lump == lumps.data() ? 1 - outside : dice.uniform());
    lump.spin = dice.vector(stir);
  }
  const Real3 phase = dice.vector(M_PI);
  drawn.gas = [=, cells = drawn.settings.mesh.geometry.cells](const Real3& in_cells) {
    const Real3 place{in_cells.x / cells.x, in_cells.y / cells.y, in_cells.z / cells.z};
    GasPoint point = ambient;
    for (const Lump& lump : lumps) {
      Real3 x;
      for (int axis = 0; axis < 3; ++axis)
        x[axis] = std::sin(M_PI * std::remainder(place[axis] - lump.centre[axis], 1)) / (M_PI * lump.width[axis]);
      const double inside = 0.5 - 0.5 * std::tanh((std::sqrt(dot(x, x)) - 0.7) / lump.softness);
      const Real3 own =
          lump.gas.velocity + Real3{lump.spin.z * x.y, lump.spin.x * x.z, lump.spin.y * x.x} / (1 + dot(x, x));
      point.density *= std::pow(lump.gas.density / point.density, inside);
      point.pressure *= std::pow(lump.gas.pressure / point.pressure, inside);
      point.velocity += inside * (own - point.velocity);
      point.dye = (1 - inside) * point.dye + inside * lump.gas.dye;
    }
    // Equal maxima are told apart by index, which no symmetry keeps.
    for (int axis = 0; axis < 3; ++axis) point.density *= 1 + 0.01 * std::sin(2 * M_PI * place[axis] + phase[axis]);
    return point;
  };
  // Gas expands into a vacuum at 2 c / (gamma - 1); isothermal gas gains c per e-fold of density.
  const double escape = gas.is_isothermal() ? 2 + std::log(contrast) : 2 * std::sqrt(gas.gamma) / (gas.gamma - 1);
  drawn.fastest = std::sqrt(dot(bulk, bulk)) + 4 * stir + 1.1 * escape * sound;
  if (one_in(dice, 4)) drawn.settings.gas.density_floor = density * std::pow(contrast, -dice.uniform(0.5, 1));
  if (gas.is_isothermal()) return;
  const double kelvin = square(sound) * constants::m_H / constants::k_B;
  if (one_in(dice, 4)) drawn.settings.gas.temperature_floor = 0.5 * kelvin * std::pow(chill, -dice.uniform(0.3, 1));
  if (one_in(dice, 4)) drawn.settings.gas.temperature_ceiling = kelvin * dice.log_uniform(0.7, 100);
}

void draw_particles(Dice& dice, const Wanted& wanted, double cell_mass, double speed, DrawnCase& drawn) {
  Settings& settings = drawn.settings;
  const bool can_explode = !settings.gas.is_isothermal() && !wanted.scale_free;
  for (int n = one_in(dice, 2) ? 0 : 1 + dice.below(6); n > 0; --n) {
    Particle p = star(drawn.particles.size() + 1, place_in(dice, settings.mesh.geometry), dice.vector(speed));
    if (!can_explode || !one_in(dice, 3)) {
      p.kind = one_in(dice, 2) ? Kind::sink : Kind::dark;
      p.mass = p.birth_mass = cell_mass * dice.log_uniform(0.1, 100);
      p.explodes_at = never;
    }
    if (!drawn.particles.empty() && one_in(dice, 3))  // a close pair
      p.position += (1 - dice.log_uniform(0.01, 0.3)) * (drawn.particles.back().position - p.position);
    drawn.particles.push_back(p);
  }
  settings.sink = {settings.gravity.has_sources() && one_in(dice, 2), 2 + dice.below(3),
                   static_cast<AmbientDensity>(dice.below(2))};
  settings.sink.softening = dice.log_uniform(0.05, 2);
  settings.sink.merge = one_in(dice, 2);
  settings.sink.only_bound = one_in(dice, 3);
  settings.supernova.kernel_radius = 2 + dice.below(3);
  settings.supernova.smooth_velocity = !one_in(dice, 3);
  if (wanted.random_stars && can_explode && one_in(dice, 4)) {
    settings.star_formation = {true, dice.log_uniform(0.01, 1), minimum(0.5, 300 * Msun / cell_mass),
                               dice.uniform(0.05, 0.5)};
    settings.star_formation.efficiency *= settings.star_formation.converted_share;
  }
}

// Uniform, along one axis or oblique, and perhaps tangled. From weak to dominant in some of the gas.
void draw_field(Dice& dice, double sound, DrawnCase& drawn) {
  const Geometry& box = drawn.settings.mesh.geometry;
  double thinnest = never;
  for_each_cell(box.box(0), [&](const Int3& i) {
    thinnest = std::min(thinnest, drawn.gas({i.x + 0.5, i.y + 0.5, i.z + 0.5}).density);
  });
  const double b =
      sound * dice.log_uniform(0.03, 100) * std::sqrt(drawn.gas(box.in_cells(0, place_in(dice, box))).density);
  drawn.settings.gas.is_magnetic = true;
  drawn.settings.initial_field = dice.vector(physics::root_4pi * b);
  for (int axis = 0; axis < 3; ++axis) drawn.settings.initial_field[axis] *= dice.below(2);
  drawn.settings.mesh.geometry.field_axis = dice.below(4) - 1;
  if (one_in(dice, 3)) drawn.settings.sink.alfven_ceiling = sound * dice.log_uniform(0.1, 100);
  drawn.fastest += 4 * b / std::sqrt(thinnest);
  if (one_in(dice, 3)) return;
  const Real3 size = dice.vector(physics::root_4pi * b * box.dx), phase = dice.vector(M_PI);
  drawn.vector_potential = [=, cells = box.cells](const Real3& place) {
    const auto wave = [&](int axis) {
      return std::sin(2 * M_PI * std::fmod(place[axis], cells[axis]) / cells[axis] + phase[axis]);
    };
    return Real3{size.x * wave(1) * (1 + wave(0)), size.y * wave(2) * wave(0), size.z * (wave(0) + wave(1))};
  };
}

// What happens later than the start. `step` is about the shortest time step.
void draw_schedule(Dice& dice, double step, DrawnCase& drawn) {
  if (drawn.settings.gravity.has_sources() && one_in(dice, 4))
    drawn.settings.gravity.from = step * dice.log_uniform(0.5, 20);
  for (Particle& p : drawn.particles)
    if (p.explodes_at != never && one_in(dice, 2)) p.explodes_at = step * dice.log_uniform(0.1, 20);
  drawn.settings.star_formation.kicks = !one_in(dice, 3);
}

// Winds of stars and of evolving sinks, and jets, at about the speeds of the gas.
void draw_feedback(Dice& dice, double cell_mass, double sound, DrawnCase& drawn) {
  Settings& settings = drawn.settings;
  const double dx = settings.mesh.geometry.dx, speed = sound * dice.log_uniform(0.3, 30);
  settings.winds = {!one_in(dice, 3), cell_mass * speed / dx * dice.log_uniform(1e-3, 100), speed};
  settings.sink.evolve = one_in(dice, 2);
  settings.jets = {!one_in(dice, 3), dice.uniform(0.1, 1),
                   speed / std::sqrt(constants::G * 10 * cell_mass / (10 * constants::Rsun)), 4};
  for (Particle& p : drawn.particles) {
    if (p.kind == Kind::sink) p.spin = dice.vector(p.mass * sound * dx);
    if (p.kind != Kind::dark || one_in(dice, 3)) continue;
    p.kind = Kind::star;
    io::give_age(p, 0);
  }
}

// From thin to thick cells, and from an unresolved region to one that fills the box.
void draw_light(Dice& dice, double density, DrawnCase& drawn) {
  Settings& settings = drawn.settings;
  const double dx = settings.mesh.geometry.dx, n = density / constants::mass_per_H;
  RadiationSettings& light = settings.radiation;
  light.enabled = settings.gas.has_ionised = true;
  ++settings.gas.scalars;
  light.light_speed = std::min(drawn.fastest * dice.log_uniform(0.1, 3), 1e7);
  light.cross_section = dice.log_uniform(1e-2, 1e4) / (n * dx);
  light.dust = dice.below(2) * dice.log_uniform(1e-3, 10) / (n * dx);
  light.photon_rate = 1e-12 * square(n) * std::pow(dx * dice.log_uniform(0.1, 30), 3);
  light.far_ultraviolet = one_in(dice, 3);
  Particle source = star(drawn.particles.size() + 1, place_in(dice, settings.mesh.geometry));
  source.explodes_at = never;
  io::give_age(source, 0);
  drawn.particles.push_back(source);
}

// Starts three mass fractions as the dye, and two unequal parts of the rest.
class SharingOutDye final : public app::ForwardingEngine {
 public:
  explicit SharingOutDye(std::unique_ptr<Engine> engine) : ForwardingEngine(*engine), engine_(std::move(engine)) {}

  void load(const BlockTree& tree, const CellSource& source) override {
    inner().load(tree, [&](int level, const Box& box, double* values) {
      source(level, box, values);
      for (std::int64_t n = 0; n < box.count(); ++n) {
        const CellValues cell{values + n, box.count()};
        const double dye = cell[field::first_scalar], rest = cell[field::density] - dye;
        cell[field::first_scalar + 1] = rest * (0.25 + 0.75 * dye / cell[field::density]);
        cell[field::first_scalar + 2] = rest - cell[field::first_scalar + 1];
      }
    });
  }

 private:
  std::unique_ptr<Engine> engine_;
};

}  // namespace

DrawnCase draw_case(Dice& dice, const Wanted& wanted) {
  DrawnCase drawn;
  Settings& settings = drawn.settings;
  const double density = constants::mass_per_H * dice.log_uniform(0.1, 1e4), sound = km * dice.log_uniform(1, 100);
  GasSettings& gas = settings.gas;
  if (one_in(dice, 4)) gas.sound_speed = sound;
  if (!gas.is_isothermal() && one_in(dice, 2)) gas.gamma = dice.uniform(1.1, 2);
  if (one_in(dice, 3)) gas.reconstruction = static_cast<Reconstruction>(dice.below(2));
  gas.scalars = dice.below(2);
  if (!gas.is_isothermal() && !wanted.scale_free && one_in(dice, 4))
    settings.cooling.model = CoolingModel::ism;
  else
    gas.mean_molecular_weight = 1;
  settings.cooling.tolerance = 1e-10;
  settings.cooling.temperature_floor = 1;
  if (one_in(dice, 3))
    settings.gravity = {one_in(dice, 4) ? GravitySources::particles : GravitySources::all, 1e-13, 100, 6, {}};

  const double jeans_length = physics::jeans_length(density, density * square(sound));
  const double dx =
      settings.gravity.has_sources() ? jeans_length / dice.log_uniform(2, 30) : pc * dice.log_uniform(0.3, 30);
  draw_box(dice, wanted, dx, settings);
  if (!wanted.periodic_axis && one_in(dice, 4)) {
    const double speed = sound * dice.log_uniform(0.3, 10), radius = dx * dice.uniform(1, 10);
    settings.gravity.external = {static_cast<ExternalShape>(1 + dice.below(5)),
                                 place_in(dice, settings.mesh.geometry),
                                 dice.vector(square(speed) / radius),
                                 square(speed) * radius / constants::G,
                                 radius,
                                 speed,
                                 square(speed) / (10 * constants::G * radius),
                                 square(speed / radius) / (100 * constants::G),
                                 dice.below(3)};
  }
  draw_gas(dice, density, sound, drawn);
  draw_particles(dice, wanted, density * dx * dx * dx, 3 * sound, drawn);
  settings.time.max_steps = 2 + dice.below(5);
  if (gas.is_isothermal() && one_in(dice, 2)) {
    gas.critical_density = density * dice.log_uniform(0.1, 10);
    drawn.fastest += 10 * sound;
  }
  if (wanted.random_stars && one_in(dice, 4))
    settings.driving = {0,
                        sound * dice.log_uniform(0.1, 100),
                        dice.uniform(0, 1),
                        dice.uniform(1.5, 3),
                        dice.uniform(),
                        10 * dx / sound};
  if (one_in(dice, 3) || std::getenv("BETTONG_RANDOM_FIELDS") != nullptr) draw_field(dice, sound, drawn);
  draw_schedule(dice, 0.3 * dx / drawn.fastest, drawn);
  if (one_in(dice, 3)) settings.time.integrator = Integrator::rk3;
  if (gas.scalars > 0 && one_in(dice, 3)) {
    gas.scalars = 3;
    gas.mass_fractions.bits = 0b111;
  }
  if (one_in(dice, 4)) settings.sink.request = AccretionRequest::quokka;
  if (wanted.random_stars && one_in(dice, 3)) {  // a kernel about the host cell has no symmetry on a cell's face
    settings.supernova.deposit = static_cast<SupernovaDeposit>(dice.below(3));
    settings.supernova.centre = static_cast<KernelCentre>(dice.below(2));
    settings.supernova.sedov_momentum = static_cast<SedovMomentum>(dice.below(3));
  }
  if (!wanted.scale_free && one_in(dice, 2)) draw_feedback(dice, density * dx * dx * dx, sound, drawn);
  if (wanted.random_stars && !gas.is_isothermal() && one_in(dice, 2)) draw_light(dice, density, drawn);
  return drawn;
}

DrawnCase draw_smooth_flow(Dice& dice) {
  DrawnCase drawn;
  drawn.settings = cube(16, 1);
  const int flat = dice.below(3);
  Geometry& box = drawn.settings.mesh.geometry;
  box.cells[flat] = 8;
  box.upper[flat] = 0;
  if (one_in(dice, 4)) drawn.settings.gas.sound_speed = dice.log_uniform(0.2, 3);
  const double pressure = dice.log_uniform(1e-4, 10);
  std::array<Real3, 5> waves;  // of each variable: the amplitudes along two axes, and a phase
  for (Real3& wave : waves) wave = dice.vector(1);
  drawn.gas = [=](const Real3& place) {
    const auto value = [&](int n) {
      const auto along_axis = [&](int k) {
        return waves[n][k] * std::sin(M_PI / 8 * place[(flat + 1 + k) % 3] + M_PI * waves[n].z);
      };
      return along_axis(0) + along_axis(1);
    };
    return GasPoint{std::exp(0.5 * value(0)), {value(1), value(2), value(3)}, pressure * std::exp(0.5 * value(4))};
  };
  double alfven = 0;
  if (one_in(dice, 2) || std::getenv("BETTONG_RANDOM_FIELDS") != nullptr) {
    const double own_pressure = drawn.settings.gas.is_isothermal() ? square(drawn.settings.gas.sound_speed) : pressure;
    const double beta = dice.log_uniform(1e-4, 100);
    const Real3 direction = dice.vector(1);
    alfven = std::sqrt(2 * own_pressure / beta);
    drawn.settings.gas.is_magnetic = true;
    drawn.settings.initial_field = (physics::root_4pi * alfven / std::sqrt(dot(direction, direction))) * direction;
  }
  drawn.settings.time.stop = dice.uniform(1, 4) / (1 + std::sqrt(pressure) + 0.3 * alfven);
  if (one_in(dice, 4)) drawn.settings.time.integrator = Integrator::rk3;
  return drawn;
}

std::string describe(const DrawnCase& drawn) {
  const Settings& s = drawn.settings;
  const Geometry& box = s.mesh.geometry;
  std::string faces, kinds;
  for (int face = 0; face < 6; ++face) faces += "prods"[static_cast<int>(box.face(face / 2, 2 * (face % 2) - 1))];
  for (const Particle& p : drawn.particles) kinds += "d*sr"[static_cast<int>(p.kind)];
  return fmt::format(
      "{}x{}x{} cells, faces {}, finest level {}{}, {} steps; gamma {:.2f}, reconstruction {}, scalars {}, cooling {}, "
      "floors {:.1e} {:.1e}, ceiling {:.1e}; sources {}, external {}, particles [{}], sinks form {}, stars form {}, "
      "barotropic {}, driven {}, magnetic {}, rk3 {}, gravity waits {}, winds {}, jets {}, light {}\n",
      box.cells.x, box.cells.y, box.cells.z, faces, s.finest_level(), s.refinement.max_level > 0 ? " (dynamic)" : "",
      s.time.max_steps, s.gas.is_isothermal() ? 1 : s.gas.gamma, static_cast<int>(s.gas.reconstruction), s.gas.scalars,
      static_cast<int>(s.cooling.model), s.gas.density_floor, s.gas.temperature_floor, s.gas.temperature_ceiling,
      static_cast<int>(s.gravity.sources), static_cast<int>(s.gravity.external.shape), kinds, s.sink.create,
      s.star_formation.enabled, s.gas.is_barotropic(), s.driving.acts(), s.gas.is_magnetic,
      s.time.integrator == Integrator::rk3, s.gravity.from > 0, s.winds.enabled, s.jets.enabled, s.radiation.enabled);
}

void draw_cooling_table(Dice& dice, DrawnCase& drawn) {
  Settings& settings = drawn.settings;
  constexpr int densities = 9, temperatures = 41;
  CoolingTable& table = settings.cooling_table = {densities, temperatures, 3, {}};
  const auto log_n = [](int row) { return 6.0 * row - 32; };
  const auto log_T = [](int column) { return 0.6 * column; };
  for (int row = 0; row < densities; ++row) table.values.push_back(log_n(row));
  for (int column = 0; column < temperatures; ++column) table.values.push_back(log_T(column));
  const double ionises = dice.uniform(7, 12), rate = dice.uniform(-58, -50);
  for (int layer = 0; layer < table.layers; ++layer)
    for (int row = 0; row < densities; ++row)
      for (int column = 0; column < temperatures; ++column) {
        const double neutral = 0.5 - 0.5 * std::tanh(0.5 * (log_T(column) - ionises - 0.1 * log_n(row)));
        table.values.push_back(layer == cooling_layer::molecular_weight ? std::log(0.6 + 0.6 * neutral)
                                                                        : rate - 4 * neutral);
      }
  settings.cooling.model = CoolingModel::grackle;
  settings.gas.mean_molecular_weight = 0;
  settings.cooling.temperature_floor = std::min(dice.log_uniform(10, 1e5), 0.5 * settings.gas.temperature_ceiling);
}

Outcome run(const DrawnCase& drawn, Flavour flavour, const std::filesystem::path& restarts_in) {
  app::Case whole;
  whole.settings = drawn.settings;
  app::built_in_subjects(whole.settings, whole.settings.declared);
  // A restart reads a snapshot's case only to see what has changed.
  whole.resolved =
      "mesh = {cells = [8, 8, 8], lower = [0, 0, 0], upper = [1, 1, 1]}\n"
      "initial = {density = 1, pressure = 1}\ntime.max_steps = 1\n";
  if (flavour == Flavour::device_loops) whole.settings.layout.loops = Loops::device;
  const Geometry& box = drawn.settings.mesh.geometry;
  // Rounded, so that matching cells of two cases get the same bits.
  const auto place_of = [&](const Real3& position) {
    Real3 place = box.in_cells(0, position);
    for (int axis = 0; axis < 3; ++axis) place[axis] = std::round(place[axis] * 64) / 64;
    return place;
  };
  whole.problem.gas = [&](const Real3& centre, double /*dx*/) { return drawn.gas(place_of(centre)); };
  if (drawn.vector_potential)
    whole.problem.vector_potential = [&](const Real3& at) { return drawn.vector_potential(place_of(at)); };
  whole.concentrations.resize(drawn.settings.gas.scalars);
  whole.particles.listed = drawn.particles;
  std::unique_ptr<Engine> engine = flavour == Flavour::reference ? reference::make_engine(whole.settings)
                                                                 : gpu::make_engine(whole.settings, ranks());
  app::audit::Auditor* auditor = nullptr;
  if (whole.settings.audit.every == 1) {
    auto audited = std::make_unique<app::audit::AuditedEngine>(std::move(engine), whole.settings);
    auditor = &audited->auditor();
    engine = std::move(audited);
  }
  if (whole.settings.gas.mass_fractions.bits != 0) engine = std::make_unique<SharingOutDye>(std::move(engine));
  std::optional<app::Simulation> simulation(std::in_place, whole, std::move(engine));
  simulation->start();
  Outcome outcome;
  outcome.first = cells_of(&simulation->engine(), whole.settings.cell_values());
  while (!simulation->is_finished()) {
    if (!restarts_in.empty()) {
      const std::filesystem::path snapshot = restarts_in / std::to_string(simulation->progress.step);
      app::save_snapshot(snapshot, *simulation);
      simulation.emplace(whole, gpu::make_engine(whole.settings, ranks()));
      app::restore_snapshot(snapshot, *simulation);
    }
    if (auditor != nullptr) auditor->begin_step(simulation->progress.step);
    simulation->step();
    if (auditor == nullptr) continue;
    for (const auto& [stage, counts] : auditor->end_step()) outcome.audited_cells += counts.cells;
  }
  simulation->checked_speeds();
  simulation->survey();
  outcome.last = cells_of(&simulation->engine(), whole.settings.cell_values());
  outcome.particles = particles_of(&simulation->engine());
  outcome.progress = simulation->progress;
  outcome.photon_residual = simulation->summaries()["radiation"]["relative_residual"];
  outcome.digest = simulation->digest();
  return outcome;
}

}  // namespace bettong::test
