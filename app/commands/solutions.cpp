// `bettong exact`.
#include "app/commands/solutions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "analytic/bondi.hpp"
#include "analytic/linear_wave.hpp"
#include "analytic/riemann.hpp"
#include "analytic/sedov.hpp"
#include "analytic/shu.hpp"
#include "core/constants.hpp"
#include "core/error.hpp"
#include "physics/magnetic/field.hpp"

namespace bettong::app {
namespace {

using analytic::Flow;

void require(bool condition, const std::string& message) {
  if (!condition) throw InputError(message);
}

Flow flow_of(const std::vector<double>& values) {
  require(values[0] > 0 && values[2] > 0 && std::isfinite(values[0] + values[1] + values[2]),
          "--left and --right need a finite density,velocity,pressure with the first and last above zero.");
  return {values[0], values[1], values[2]};
}

}  // namespace

Solution make_solution(const SolutionOptions& options, std::optional<double> stored_time) {
  const SolutionOptions& o = options;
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

}  // namespace bettong::app
