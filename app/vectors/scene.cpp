#include "app/vectors/scene.hpp"

#include "io/snapshot/field_names.hpp"
#include "physics/gravity/gravity.hpp"
#include "physics/sinks/creation.hpp"
#include "physics/stars/formation.hpp"
#include "physics/stars/jets.hpp"
#include "physics/stars/supernova.hpp"
#include "physics/stars/winds.hpp"
#include "reference_cpu/single_level.hpp"

namespace bettong::vectors {
namespace {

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

Json gas_json(const reference::State& state) { return cells_json(state.gas[0], io::state_names(state.settings.gas)); }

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

// Gives the settings the scene's mesh and field. They must outlive the state.
Json five_steps_json(const Json& terms, const Json& totals, const Json& etas, const std::vector<Particle>& particles,
                     const reference::State& state) {
  return {{"step_1_terms", terms},
          {"step_2_totals", totals},
          {"step_3_eta", etas},
          {"step_4_particles", particles_json(particles)},
          {"step_5_cells", gas_json(state)}};
}

reference::State state_of(Settings& settings, const Scene& scene, Kind kind) {
  const Boundary across = scene.has_walls ? Boundary::reflecting : Boundary::periodic;
  const Geometry geometry{
      all_axes(8), {}, {8 * scene.dx, 8 * scene.dx, 8 * scene.dx}, scene.dx, {Boundary::periodic, across, across}};
  settings.mesh.geometry = geometry;
  settings.gas.is_magnetic = scene.field != Real3{};
  reference::State state = reference::single_level(settings);
  repro::RandomStream random(1, repro::Purpose::initial_conditions, 0, 0, {});
  for_each_cell(geometry.box(0), [&](const Int3& cell) {
    const double rho =
        scene.density * (scene.is_uneven ? repro::exp(2 * random.normal()) : (cell == all_axes(4) ? scene.peak : 1));
    const Real3 velocity = scene.is_uneven ? scene.speed * random.direction() : scene.flow;
    physics::store_conserved(physics::conserved_from(rho, velocity, rho * scene.speed * scene.speed, settings.gas),
                             state.gas[0](cell));
    for (int face = 0; face < field::faces && settings.gas.is_magnetic; ++face)
      state.gas[0](cell)[settings.gas.fields() + face] = scene.field[face / 2];
  });
  for (const Real3& place : scene.places)
    state.particles.push_back({state.particles.size() + 1, kind, scene.dx * place,
                               scene.is_uneven ? scene.speed * random.direction() : scene.motion, scene.mass,
                               scene.mass, 0, 0});
  return state;
}

Json input_of(const reference::State& state, const Scene& scene, const Json& parameters) {
  const char* across = scene.has_walls ? "reflecting" : "periodic";
  return {{"about", scene.about},
          {"cells", whole(state.geometry().cells)},
          {"dx", hex(scene.dx)},
          {"boundary", {"periodic", across, across}},
          {"gamma", hex(state.settings.gas.gamma)},
          {"parameters", parameters},
          {"gas", gas_json(state)},
          {"particles", particles_json(state.particles)}};
}

template <class Interaction>
Json five_steps(reference::State& state, std::vector<Particle>& particles, const Interaction& interaction,
                Json result) {
  Json terms = Json::array(), crowding = terms, totals = terms, etas = terms;
  for (const auto& [handle, cell] :
       reference::interact(state, particles, Recorded<Interaction>{interaction, terms, state.geometry()})) {
    if (cell.rounded_crowding > 0)
      crowding.push_back({{"cell", whole(cell.index)}, {"value", hex(cell.rounded_crowding)}});
    for (std::size_t n = 0; n < cell.deposit.size(); ++n)
      totals.push_back({{"cell", whole(cell.index)}, {"component", n}, {"value", hex(cell.deposit[n].rounded())}});
    if (!cell.deposit.empty()) etas.push_back({{"cell", whole(cell.index)}, {"value", hex(cell.eta)}});
  }
  result["crowding"] = crowding;
  result.update(five_steps_json(terms, totals, etas, particles, state));
  return result;
}

// What is born in a cell is named after it.
std::uint64_t id_of(const Int3& cell) { return 1 + cell.x + 8 * (cell.y + 8 * cell.z); }

}  // namespace

Json supernova(Settings settings, const Scene& scene) {
  reference::State state = state_of(settings, scene, Kind::star);
  const SupernovaSettings& own = settings.supernova;
  const Json parameters = {
      {"energy", hex(own.energy)}, {"ejecta_mass", hex(own.ejecta_mass)}, {"kernel_radius", own.kernel_radius}};
  return five_steps(state, state.particles, physics::Supernova(own, {}, 0), input_of(state, scene, parameters));
}

Json accretion(Settings settings, const Scene& scene, double dt) {
  reference::State state = state_of(settings, scene, Kind::sink);
  const Json parameters = {{"dt", hex(dt)}, {"kernel_radius", settings.sink.kernel_radius}};
  return five_steps(state, state.particles, physics::Accretion(settings, dt), input_of(state, scene, parameters));
}

Json wind(Settings settings, const Scene& scene, double dt) {
  reference::State state = state_of(settings, scene, Kind::star);
  const physics::WindSource source{settings.winds};
  const physics::Launch launch = source.launch(state.particles[0], {});
  const Json parameters = {
      {"dt", hex(dt)}, {"mass_rate", hex(launch.mass_rate)}, {"speed", hex(launch.speed)}, {"kernel_radius", 3}};
  return five_steps(state, state.particles, physics::Winds(source, settings, Entry::other_interactions, dt),
                    input_of(state, scene, parameters));
}

Json jet(Settings settings, const Scene& scene, double dt, const Real3& spin) {
  constexpr double accretion_rate = 1e-5 * constants::Msun / constants::yr;
  reference::State state = state_of(settings, scene, Kind::sink);
  for (Particle& sink : state.particles) {
    sink.spin = spin;
    sink.accretion_rate = accretion_rate;
  }
  const JetSettings& own = settings.jets;
  const Json parameters = {{"dt", hex(dt)},
                           {"accretion_rate", hex(accretion_rate)},
                           {"spin", hex(spin)},
                           {"mass_share", hex(own.mass_share)},
                           {"speed_share", hex(own.speed_share)},
                           {"kernel_radius", own.kernel_radius}};
  return five_steps(state, state.particles, physics::Jets({own}, settings, Entry::other_interactions, dt),
                    input_of(state, scene, parameters));
}

Json cloud_in_cell(Settings settings, const Scene& scene) {
  reference::State state = state_of(settings, scene, Kind::dark);
  Json result = five_steps(state, state.particles, physics::MassDeposit{}, input_of(state, scene, Json::object()));
  result["step_5_cells"] = cells_json(state.scratch[0], {"particle_density"});
  return result;
}

Json sink_creation(Settings settings, const Scene& scene) {
  reference::State state = state_of(settings, scene, Kind::sink);
  std::vector<Particle> probes, born;
  for_each_cell(state.geometry().box(0), [&](const Int3& cell) {
    bool is_in_a_kernel = false;
    for (const Real3& place : scene.places) {
      pmp::Piece piece;
      piece.offset = Real3{cell.x + 0.5, cell.y + 0.5, cell.z + 0.5} - place;
      is_in_a_kernel = is_in_a_kernel || physics::is_in_kernel(piece, settings.sink.kernel_radius);
    }
    if (!physics::is_sink_candidate(state.gas[0](cell), is_in_a_kernel, scene.dx, settings.gas)) return;
    probes.push_back(physics::probe_at(state.geometry().centre(0, cell)));
    probes.back().id = id_of(cell);
  });
  const Json parameters = {{"jeans_number", hex(physics::sink_jeans_number)},
                           {"kernel_radius", settings.sink.kernel_radius}};
  Json result = five_steps(state, probes, physics::SinkCreation(settings, 0), input_of(state, scene, parameters));
  std::copy_if(probes.begin(), probes.end(), std::back_inserter(born),
               [](const Particle& p) { return p.kind == Kind::sink; });
  result["step_4_particles"] = particles_json(born);
  return result;
}

// Each cell acts alone, so a term is its own total.
Json star_formation(Settings settings, const Scene& scene, double dt) {
  reference::State state = state_of(settings, scene, Kind::star);
  const StarFormationSettings& own = settings.star_formation;
  Json result = input_of(state, scene,
                         {{"dt", hex(dt)},
                          {"efficiency", hex(own.efficiency)},
                          {"converted_share", hex(own.converted_share)},
                          {"jeans_number", hex(own.jeans_number)}});
  const physics::StarFormation formation(settings, 0, dt);
  Json draws, terms = Json::array(), totals = terms, etas = terms;
  std::vector<Particle> born;
  for_each_cell(state.geometry().box(0), [&](const Int3& index) {
    const CellValues cell = state.gas[0](index);
    draws.push_back(hex(formation.draw(index)));
    if (!formation.is_eligible(cell)) return;
    const std::string chance = hex(physics::formation_probability(cell[field::density], dt, own));
    terms.push_back({{"particle", id_of(index)}, {"cell", whole(index)}, {"component", 0}, {"value", chance}});
    totals.push_back({{"cell", whole(index)}, {"component", 0}, {"value", chance}});
    const bool forms = formation.forms_stars(cell, index);
    etas.push_back({{"cell", whole(index)}, {"value", hex(forms ? 1 : 0)}});
    if (!forms) return;
    const Cradle cradle = formation.take_gas(cell, index, state.books);
    born.push_back({id_of(index), Kind::star, state.geometry().centre(0, index), cradle.velocity, cradle.mass});
  });
  result["draws"] = draws;
  result.update(five_steps_json(terms, totals, etas, born, state));
  return result;
}

}  // namespace bettong::vectors
