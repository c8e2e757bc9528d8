// `bettong vectors`: test vectors from the reference engine. docs/test-vectors.md describes them.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "app/commands.hpp"
#include "core/repro/random.hpp"
#include "io/snapshot/binary_file.hpp"
#include "io/snapshot/field_names.hpp"
#include "physics/gravity/gravity.hpp"
#include "physics/magnetic/riemann.hpp"
#include "physics/sinks/accretion.hpp"
#include "physics/stars/supernova.hpp"
#include "reference_cpu/single_level.hpp"

namespace bettong::app {
namespace {

using Json = nlohmann::ordered_json;
using constants::km;
using constants::Msun;
using constants::pc;

std::string hex(double value) { return fmt::format("{:a}", value); }
Json hex(const Real3& v) { return {hex(v.x), hex(v.y), hex(v.z)}; }
Json whole(const Int3& i) { return {i.x, i.y, i.z}; }

Json particles_json(const std::vector<Particle>& particles) {
  Json list = Json::array();
  for (const Particle& p : particles)
    list.push_back({{"id", p.id}, {"mass", hex(p.mass)}, {"position", hex(p.position)}, {"velocity", hex(p.velocity)}});
  return list;
}

Json cells_json(const reference::Array& array, const std::vector<std::string>& names) {
  Json fields;
  for (int n = 0; n < array.fields(); ++n)
    for_each_cell(array.box(), [&](const Int3& cell) { fields[names[n]].push_back(hex(array(cell)[n])); });
  return fields;
}

// Notes each term of step 1 on its way.
template <class Interaction>
struct Recorded : Interaction {
  Json& terms;
  Geometry geometry;

  template <class Stencil, class Add>
  void deposit(const Particle& particle, const Stencil& stencil, Add add) const {
    Interaction::deposit(particle, stencil, [&](const pmp::Piece& piece, int component, double amount) {
      terms.push_back({{"particle", particle.id},
                       {"cell", whole(geometry.wrapped(0, piece.index))},
                       {"component", component},
                       {"value", hex(amount)}});
      add(piece, component, amount);
    });
  }
};

// Uneven gas in 8^3 cells, and three overlapping particles: on a cell corner, at a general place, and beside a wall.
template <class Interaction>
Json five_steps(const Settings& settings, const Interaction& interaction, Kind kind, double density, double speed,
                const Json& parameters) {
  const Geometry& geometry = settings.mesh.geometry;
  reference::State state = reference::single_level(settings);
  repro::RandomStream random(1, repro::Purpose::initial_conditions, 0, 0, {});
  for_each_cell(geometry.box(0), [&](const Int3& cell) {
    const double rho = density * repro::exp(2 * random.normal());
    physics::store_conserved(
        physics::conserved_from(rho, speed * random.direction(), rho * speed * speed, settings.gas),
        state.gas[0](cell));
    for (int face = 0; face < field::faces && settings.gas.is_magnetic; ++face)
      state.gas[0](cell)[settings.gas.fields() + face] = settings.initial_field[face / 2];
  });
  for (const Real3& place : {Real3{4, 4, 4}, Real3{4.3, 3.1, 5.7}, Real3{7.8, 0.2, 4.5}})
    state.particles.push_back({state.particles.size() + 1, kind, geometry.dx * place, speed * random.direction(),
                               20 * Msun, 20 * Msun, 0, 0});

  const std::vector<std::string> names = io::state_names(settings.gas);
  Json result = {{"cells", whole(geometry.cells)},
                 {"dx", hex(geometry.dx)},
                 {"boundary", {"periodic", "reflecting", "reflecting"}},
                 {"gamma", hex(settings.gas.gamma)},
                 {"parameters", parameters},
                 {"gas", cells_json(state.gas[0], names)},
                 {"particles", particles_json(state.particles)}};
  Json terms, crowding = Json::array(), totals, etas;
  for (const auto& [handle, cell] : reference::interact(state, Recorded<Interaction>{interaction, terms, geometry})) {
    if (cell.rounded_crowding > 0)
      crowding.push_back({{"cell", whole(cell.index)}, {"value", hex(cell.rounded_crowding)}});
    for (std::size_t n = 0; n < cell.deposit.size(); ++n)
      totals.push_back({{"cell", whole(cell.index)}, {"component", n}, {"value", hex(cell.deposit[n].rounded())}});
    if (!cell.deposit.empty()) etas.push_back({{"cell", whole(cell.index)}, {"value", hex(cell.eta)}});
  }
  result.update({{"crowding", crowding},
                 {"step_1_terms", terms},
                 {"step_2_totals", totals},
                 {"step_3_eta", etas},
                 {"step_4_particles", particles_json(state.particles)},
                 {"step_5_cells", kind == Kind::dark ? cells_json(state.scratch[0], {"particle_density"})
                                                     : cells_json(state.gas[0], names)}});
  return result;
}

Json hard_sums() {
  std::vector<std::pair<std::string, std::vector<double>>> sums = {
      {"a tie rounds to even", {1, 0x1p-53}},
      {"the same tie, from an odd number", {1 + 0x1p-52, 0x1p-53}},
      {"the least subnormal breaks a tie", {1, 0x1p-53, 0x1p-1074}},
      {"cancellation leaves a subnormal", {1e300, 0x3p-1074, -1e300}},
      {"partial sums would overflow", {1e308, 1e308, -1e308, 1}},
      {"an exact zero is positive", {-0.0, 0.1, -0.1}},
      {"more scales than three words hold", {1e200, 1e100, 1, 1e-100, 1e-200, -1e200, -1e100, -1}},
      {"ten tenths", std::vector<double>(10, 0.1)}};
  repro::RandomStream random(2, repro::Purpose::initial_conditions, 0, 0, {});
  for (const double decades : {2, 30, 600}) {
    std::vector<double> terms(100);
    for (double& term : terms) term = repro::pow(10, decades * (random.uniform() - 0.5));
    for (int n = 0; n < 90; ++n) terms.push_back(-terms[n]);
    sums.emplace_back(fmt::format("cancellation over {} decades", decades), terms);
  }
  Json list;
  for (const auto& [name, terms] : sums) {
    reference::ExactSum sum;
    Json texts;
    for (const double term : terms) {
      sum.add(term);
      texts.push_back(hex(term));
    }
    list.push_back({{"name", name}, {"terms", texts}, {"sum", hex(sum.rounded())}});
  }
  return list;
}

// Half are of isothermal gas.
Json riemann_problems() {
  repro::RandomStream random(3, repro::Purpose::initial_conditions, 0, 0, {});
  Json list;
  for (int n = 0; n < 32; ++n) {
    GasSettings gas;
    gas.sound_speed = n % 2;
    const auto draw = [&] {
      const double density = repro::exp(random.normal());
      return physics::MagnetisedState<double>{{density, random.normal(), random.normal(), random.normal(),
                                               gas.is_isothermal() ? density : repro::exp(random.normal())},
                                              random.normal(),
                                              random.normal()};
    };
    const auto values = [](const physics::MagnetisedState<double>& s) {
      return Json{{"density", hex(s.gas.density)},
                  {"velocity", hex({s.gas.normal, s.gas.first, s.gas.second})},
                  {"pressure", hex(s.gas.pressure)},
                  {"by", hex(s.first)},
                  {"bz", hex(s.second)}};
    };
    const physics::MagnetisedState<double> left = draw(), right = draw();
    const double normal = random.normal(), fast = physics::face_fast_speed(left, right, normal, gas);
    const physics::MagnetisedFlux<double> flux = physics::hlld(left, right, normal, fast, gas);
    list.push_back({{"isothermal", gas.is_isothermal()},
                    {"left", values(left)},
                    {"right", values(right)},
                    {"bx", hex(normal)},
                    {"fast_speed", hex(fast)},
                    {"flux",
                     {{"mass", hex(flux.gas.mass)},
                      {"momentum", hex({flux.gas.normal, flux.gas.first, flux.gas.second})},
                      {"energy", hex(flux.gas.energy)},
                      {"by", hex(-flux.second)},
                      {"bz", hex(flux.first)}}}});
  }
  return list;
}

Settings box_of(double dx) {
  Settings settings;
  settings.mesh.geometry = {
      all_axes(8), {}, {8 * dx, 8 * dx, 8 * dx}, dx, {Boundary::periodic, Boundary::reflecting, Boundary::reflecting}};
  settings.supernova.ejecta_mass = 10 * Msun;
  return settings;
}

}  // namespace

int vectors_command(const std::filesystem::path& folder) {
  const Settings cloud = box_of(0.1 * pc), medium = box_of(4 * pc);
  Settings magnetised = cloud;
  magnetised.gas.is_magnetic = true;
  magnetised.initial_field = {2e-5, -1e-5, 3e-5};
  constexpr double dt = 2e12;
  const std::pair<const char*, Json> files[] = {
      {"sums.json", hard_sums()},
      {"accretion.json", five_steps(cloud, physics::Accretion(cloud, dt), Kind::sink, 3e-20, 0.5 * km,
                                    {{"dt", hex(dt)}, {"kernel_radius", 3}})},
      {"magnetised_accretion.json", five_steps(magnetised, physics::Accretion(magnetised, dt), Kind::sink, 3e-20,
                                               0.5 * km, {{"dt", hex(dt)}, {"kernel_radius", 3}})},
      {"hlld.json", riemann_problems()},
      {"supernova.json", five_steps(medium, physics::Supernova(medium.supernova, {}, 0), Kind::star, 2e-24, 10 * km,
                                    {{"energy", hex(1e51)}, {"ejecta_mass", hex(10 * Msun)}, {"kernel_radius", 3}})},
      {"cloud_in_cell.json", five_steps(medium, physics::MassDeposit{}, Kind::dark, 2e-24, 10 * km, Json::object())}};
  std::filesystem::create_directories(folder);
  for (const auto& [name, contents] : files) {
    io::replace_file(folder / name, contents.dump() + "\n");
    fmt::print("{}\n", (folder / name).string());
  }
  return 0;
}

}  // namespace bettong::app
