// `bettong exact` and `bettong check`.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "analytic/bondi.hpp"
#include "analytic/linear_wave.hpp"
#include "analytic/riemann.hpp"
#include "analytic/ryu_jones.hpp"
#include "analytic/sedov.hpp"
#include "analytic/shu.hpp"
#include "app/commands.hpp"
#include "core/constants.hpp"
#include "core/error.hpp"
#include "io/snapshot/leaf_flow.hpp"
#include "physics/magnetic/field.hpp"

namespace bettong::app {
namespace {

using analytic::Flow;

struct Solution {
  bool is_spherical = false;
  double from = 0, to = 1;  // where there is something to see
  std::function<Flow(double)> at;
  std::string parameters;
  double gamma = 1;
  std::function<analytic::MagnetisedFlow(double)> magnetised{};  // with the tube along x
};

void require(bool condition, const std::string& message) {
  if (!condition) throw InputError(message);
}

Flow flow_of(const std::vector<double>& values) {
  require(values[0] > 0 && values[2] > 0 && std::isfinite(values[0] + values[1] + values[2]),
          "--left and --right need a finite density,velocity,pressure with the first and last above zero.");
  return {values[0], values[1], values[2]};
}

Solution make_solution(const SolutionOptions& o, std::optional<double> stored_time) {
  if (o.name == "bondi") {
    const analytic::Bondi flow{o.mass, o.sound_speed.value_or(2e4), o.density.value_or(1e-25)};
    return {true, 0.05 * flow.radius(), 10.05 * flow.radius(), [=](double r) { return flow.at(r); },
            fmt::format("mass {}, sound speed {}, density {}", flow.mass, flow.sound_speed, flow.density)};
  }
  if (o.name == "shu") {
    const double age = o.time.value_or(o.age + stored_time.value_or(0)), c = o.sound_speed.value_or(2e4);
    require(age > 0, "this solution needs a time above zero. Give --time or --age.");
    const analytic::Shu sphere(c);
    return {true, 0.01 * c * age, 2.01 * c * age, [=](double r) { return sphere.at(r, age); },
            fmt::format("time {}, sound speed {}", age, c)};
  }
  const double density = o.density.value_or(1), sound_speed = o.sound_speed.value_or(1);
  const double t = o.time.value_or(stored_time.value_or(o.name == "sedov" ? 1 : 0.2));
  if (o.name == "wave") {
    const analytic::LinearWave wave{density, sound_speed, o.gamma, o.amplitude, 2 * constants::pi / o.wavelength};
    return {false,
            0,
            o.wavelength,
            [=](double x) { return wave.at(x, t); },
            fmt::format("time {}, gamma {}, density {}, sound speed {}, amplitude {}, wavelength {}", t, o.gamma,
                        density, sound_speed, o.amplitude, o.wavelength),
            o.gamma};
  }
  require(t > 0, "this solution needs a time above zero. Give --time, or a later snapshot.");
  if (o.name == "ryu_jones") {
    const auto whole = [=](double x) { return analytic::ryu_jones(x / t); };
    return {false,
            -0.5,
            0.5,
            [=](double x) {
              return Flow{whole(x).density, whole(x).velocity.x, whole(x).pressure};
            },
            fmt::format("time {}", t),
            5.0 / 3,
            whole};
  }
  if (o.name == "sedov") {
    require(o.gamma > 1 && o.gamma < 2, "--gamma: the Sedov solution needs a value between 1 and 2.");
    const analytic::Sedov blast(o.energy, density, o.gamma);
    return {true,
            0,
            1.2 * blast.shock_radius(t),
            [=](double r) { return blast.at(r, t); },
            fmt::format("time {}, gamma {}, density {}, energy {}", t, o.gamma, density, o.energy),
            o.gamma};
  }
  require(o.gamma > 1, "--gamma: the Riemann solution needs a value above 1.");
  const analytic::Riemann tube(flow_of(o.left), flow_of(o.right), o.gamma);
  return {
      false,
      -0.5,
      0.5,
      [=](double x) { return tube.at(x / t); },
      fmt::format("time {}, gamma {}, left {}, right {}", t, o.gamma, fmt::join(o.left, ","), fmt::join(o.right, ",")),
      o.gamma};
}

// A blast sits at (0, 0, 0) if the domain holds that point, a wave starts at the lower corner, the rest is centred.
Real3 origin_of(const SolutionOptions& options, const io::Plotfile& snapshot) {
  if (!options.origin.empty()) return {options.origin[0], options.origin[1], options.origin[2]};
  if (options.name == "wave") return snapshot.lower;
  bool holds_zero = true;
  for (int axis = 0; axis < 3; ++axis)
    holds_zero = holds_zero && snapshot.lower[axis] <= 0 && snapshot.upper[axis] >= 0;
  return options.name == "sedov" && holds_zero ? Real3{} : 0.5 * (snapshot.lower + snapshot.upper);
}

struct Norms {
  double volume = 0, l1 = 0, l2 = 0, linf = 0, size = 0;

  void add(double value, double exact, double cell_volume) {
    const double error = std::abs(value - exact);
    volume += cell_volume;
    l1 += cell_volume * error;
    l2 += cell_volume * error * error;
    linf = error > linf || std::isnan(error) ? error : linf;
    size += cell_volume * std::abs(exact);
  }
};

}  // namespace

int exact_command(const SolutionOptions& options) {
  const Solution solution = make_solution(options, std::nullopt);
  const double from = options.from.value_or(solution.from), to = options.to.value_or(solution.to);
  require(from < to && std::isfinite(to - from) && (!solution.is_spherical || from >= 0),
          "--from must lie below --to, and a radius cannot be negative.");
  require(from > 0 || (options.name != "shu" && options.name != "bondi"),
          "--from: this solution is singular at the centre. Give a radius above zero.");
  fmt::print("{},density,velocity,pressure{}\n", solution.is_spherical ? "r" : "x",
             solution.magnetised ? ",vy,vz,bx,by,bz" : "");
  for (int n = 0; n < options.points; ++n) {
    const double x = from + (to - from) * n / (options.points - 1);
    const Flow flow = solution.at(x);
    std::vector<double> row = {x, flow.density, flow.velocity, flow.pressure};
    if (solution.magnetised) {
      const Real3 v = solution.magnetised(x).velocity, b = physics::root_4pi * solution.magnetised(x).field;
      row.insert(row.end(), {v.y, v.z, b.x, b.y, b.z});
    }
    fmt::print("{}\n", fmt::join(row, ","));
  }
  return 0;
}

int check_command(const std::filesystem::path& path, const SolutionOptions& options, bool json) {
  const io::Plotfile snapshot = open_snapshot(path);
  const Solution solution = make_solution(options, snapshot.time);
  const Real3 origin = origin_of(options, snapshot);
  Real3 axis{options.direction[0], options.direction[1], options.direction[2]};
  require(dot(axis, axis) > 0, "--direction cannot be zero.");
  axis = axis / std::sqrt(dot(axis, axis));

  std::vector<std::pair<std::string, Norms>> norms{{"density", {}}, {"velocity", {}}, {"pressure", {}}, {"field", {}}};
  std::int64_t cells = 0;
  io::for_each_leaf_flow(snapshot, [&](const io::LeafFlow& cell) {
    const Real3 offset = cell.position - origin;
    const double x = solution.is_spherical ? std::sqrt(dot(offset, offset)) : dot(offset, axis);
    if (x < options.from.value_or(x) || x > options.to.value_or(x) || (solution.is_spherical && x == 0)) return;
    const Flow exact = solution.at(x);
    ++cells;
    norms[0].second.add(cell.density, exact.density, cell.volume);
    if (cell.velocity)
      norms[1].second.add(dot(*cell.velocity, solution.is_spherical ? offset / x : axis), exact.velocity, cell.volume);
    if (cell.internal_energy && solution.gamma > 1)
      norms[2].second.add((solution.gamma - 1) * *cell.internal_energy, exact.pressure, cell.volume);
    if (cell.field && solution.magnetised) {
      const Real3 b = solution.magnetised(x).field;
      norms[3].second.add(std::sqrt(dot(*cell.field, *cell.field)), physics::root_4pi * std::sqrt(dot(b, b)),
                          cell.volume);
    }
  });
  require(cells > 0, "no cell lies between --from and --to.");

  nlohmann::ordered_json result = {{"solution", options.name},
                                   {"parameters", solution.parameters},
                                   {"origin", {origin.x, origin.y, origin.z}},
                                   {"cells", cells}};
  std::string table =
      fmt::format("{} with {}, about ({}, {}, {}); {} leaf cells\n{:<10}{:>13}{:>13}{:>13}{:>13}\n", options.name,
                  solution.parameters, origin.x, origin.y, origin.z, cells, "", "L1", "L2", "Linf", "relative L1");
  for (const auto& [name, n] : norms) {
    if (n.volume == 0) continue;
    const double l1 = n.l1 / n.volume, l2 = std::sqrt(n.l2 / n.volume);
    result[name] = {{"l1", l1}, {"l2", l2}, {"linf", n.linf}, {"relative_l1", n.l1 / n.size}};
    table += fmt::format("{:<10}{:>13.4e}{:>13.4e}{:>13.4e}{:>13.4e}\n", name, l1, l2, n.linf, n.l1 / n.size);
  }
  fmt::print("{}", json ? result.dump(2) + "\n" : table);
  return 0;
}

}  // namespace bettong::app
