// The reference engine's operators on arrays that bettong/operators.py has checked and copied.
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include "analytic/bondi.hpp"
#include "analytic/riemann.hpp"
#include "analytic/sedov.hpp"
#include "analytic/shu.hpp"
#include "core/error.hpp"
#include "physics/gravity/gravity.hpp"
#include "physics/sinks/accretion.hpp"
#include "physics/stars/jets.hpp"
#include "physics/stars/supernova.hpp"
#include "physics/stars/winds.hpp"
#include "reference_cpu/single_level.hpp"

namespace bettong {
namespace {

namespace py = pybind11;
using Doubles = py::array_t<double, py::array::c_style>;
using Triple = std::array<double, 3>;

// `gas` is [field][x][y][z].
Settings settings_for(const Doubles& gas, const py::handle& mesh) {
  Settings settings;
  Geometry& geometry = settings.mesh.geometry;
  geometry.dx = mesh.attr("dx").cast<double>();
  for (int axis = 0; axis < 3; ++axis) {
    geometry.cells[axis] = static_cast<int>(gas.shape(1 + axis));
    geometry.lower[axis] = mesh.attr("lower").cast<Triple>()[axis];
    geometry.upper[axis] = geometry.lower[axis] + geometry.cells[axis] * geometry.dx;
    geometry.boundary[axis] =
        mesh.attr("periodic").cast<std::array<bool, 3>>()[axis] ? Boundary::periodic : Boundary::reflecting;
  }
  settings.gas.scalars = std::max(static_cast<int>(gas.shape(0)) - field::first_scalar, 0);
  return settings;
}

// Changes `cells` and `particles`, whose rows are x, y, z, vx, vy, vz and mass, in place. Rows may go on with the
// accretion rate and the spin.
template <class Interaction>
void run(const Settings& settings, const Interaction& interaction, Kind kind, Doubles& cells, Doubles& particles) {
  reference::State state = reference::single_level(settings);
  reference::Array& array = kind == Kind::dark ? state.scratch[0] : state.gas[0];
  auto values = cells.mutable_unchecked<4>();
  auto rows = particles.mutable_unchecked<2>();
  const auto pair_up = [&](auto pair) {
    for_each_cell(array.box(), [&](const Int3& i) {
      for (int n = 0; n < array.fields(); ++n) pair(array(i)[n], values(n, i.x, i.y, i.z));
    });
    for (py::ssize_t row = 0; row < rows.shape(0); ++row)
      for (int n = 0; n < rows.shape(1); ++n) {
        Particle& p = state.particles[row];
        pair(n < 7 ? real_of(p, n) : (n == 7 ? p.accretion_rate : p.spin[n - 8]), rows(row, n));
      }
  };
  state.particles.resize(rows.shape(0), {0, kind, {}, {}, 0, 0, 0, 0});
  pair_up([](double& ours, double& theirs) { ours = theirs; });
  for (Particle& particle : state.particles) particle.birth_mass = particle.mass;
  reference::interact(state, interaction);
  pair_up([](double& ours, double& theirs) { theirs = ours; });
}

// Density, velocity and pressure as [3][place].
template <class Solution>
Doubles profile(const Doubles& places, Solution solution) {
  Doubles result({py::ssize_t{3}, places.size()});
  auto values = result.mutable_unchecked<2>();
  for (py::ssize_t n = 0; n < places.size(); ++n) {
    const analytic::Flow flow = solution(places.data()[n]);
    values(0, n) = flow.density;
    values(1, n) = flow.velocity;
    values(2, n) = flow.pressure;
  }
  return result;
}

void define_operators(py::module_& module) {
  module.def("exact_sum", [](const Doubles& terms) {
    reference::ExactSum sum;
    for (py::ssize_t n = 0; n < terms.size(); ++n) sum.add(terms.data()[n]);
    return sum.rounded();
  });
  module.def("deposit", [](Doubles density, Doubles particles, const py::object& mesh) {
    run(settings_for(density, mesh), physics::MassDeposit{}, Kind::dark, density, particles);
  });
  module.def("accrete", [](Doubles gas, Doubles sinks, const py::object& mesh, double dt, int radius, double gamma,
                           double sound_speed, int ambient_density, bool has_faces) {
    Settings settings = settings_for(gas, mesh);
    settings.gas.is_magnetic = has_faces;
    settings.gas.scalars -= has_faces ? field::faces : 0;
    settings.sink.ambient_density = static_cast<AmbientDensity>(ambient_density);
    settings.sink.kernel_radius = radius;
    settings.gas.gamma = gamma;
    settings.gas.sound_speed = sound_speed;
    run(settings, physics::Accretion(settings, dt), Kind::sink, gas, sinks);
  });
  module.def("explode", [](Doubles gas, Doubles stars, const py::object& mesh, double energy, double ejecta_mass,
                           int radius, int scheme, int resolved, int unresolved_heat) {
    SupernovaSettings supernova{energy, ejecta_mass, radius, static_cast<SupernovaScheme>(scheme),
                                static_cast<ResolvedInjection>(resolved)};
    supernova.unresolved_heat = static_cast<UnresolvedHeat>(unresolved_heat);
    run(settings_for(gas, mesh), physics::Supernova(supernova, {}, 0), Kind::star, gas, stars);
  });
}

void define_outflows(py::module_& module) {
  const auto settings_of = [](const Doubles& gas, const py::object& mesh, bool is_isothermal) {
    Settings settings = settings_for(gas, mesh);
    settings.gas.sound_speed = is_isothermal ? 1 : 0;
    return settings;
  };
  module.def("blow_winds", [=](Doubles gas, Doubles stars, const py::object& mesh, double dt, double mass_rate,
                               double speed, bool is_isothermal) {
    const Settings settings = settings_of(gas, mesh, is_isothermal);
    run(settings, physics::Winds({{true, mass_rate, speed}}, settings, Entry::other_interactions, dt), Kind::star, gas,
        stars);
  });
  module.def("launch_jets", [=](Doubles gas, Doubles sinks, const py::object& mesh, double dt, double mass_share,
                                double speed_share, int radius, bool is_isothermal) {
    const Settings settings = settings_of(gas, mesh, is_isothermal);
    run(settings, physics::Jets({{true, mass_share, speed_share, radius}}, settings, Entry::other_interactions, dt),
        Kind::sink, gas, sinks);
  });
  module.def("star", [](double mass) {
    Particle star;
    star.birth_mass = mass;
    const double own = physics::stellar_mass(star), m = own / constants::Msun, life = physics::lifetime_of(own, {});
    const physics::Launch wind = physics::stellar_wind(own, life);
    return std::tuple(constants::Lsun * physics::stellar_luminosity(m), constants::Rsun * physics::stellar_radius(m),
                      life, physics::ends_as_supernova(own, {}), wind.mass_rate, wind.speed);
  });
}

void define_solutions(py::module_& module) {
  module.def("riemann", [](const Doubles& x, double time, const Triple& l, const Triple& r, double gamma) {
    const analytic::Riemann tube({l[0], l[1], l[2]}, {r[0], r[1], r[2]}, gamma);
    return profile(x, [&](double place) { return tube.at(place / time); });
  });
  module.def("sedov", [](const Doubles& r, double time, double energy, double density, double gamma) {
    const analytic::Sedov blast(energy, density, gamma);
    return profile(r, [&](double place) { return blast.at(place, time); });
  });
  module.def("shu", [](const Doubles& r, double time, double sound_speed) {
    const analytic::Shu sphere(sound_speed);
    return profile(r, [&](double place) { return sphere.at(place, time); });
  });
  module.def("bondi", [](const Doubles& r, double mass, double sound_speed, double density) {
    return profile(r, [&](double place) { return analytic::Bondi{mass, sound_speed, density}.at(place); });
  });
}

}  // namespace
}  // namespace bettong

PYBIND11_MODULE(_reference, module) {
  pybind11::register_exception<bettong::RunError>(module, "SumError", PyExc_OverflowError);
  bettong::define_operators(module);
  bettong::define_outflows(module);
  bettong::define_solutions(module);
}
