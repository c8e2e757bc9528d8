#include "app/run/step_collapse.hpp"

#include <fmt/format.h>

#include <utility>

#include "physics/magnetic/heat.hpp"
#include "physics/particles/motion.hpp"

namespace bettong::app {
namespace {

struct Cause {
  double measure = 0;
  std::string text;
};

// Of the ranks with the largest measure, the first.
std::string worst_of(const Cause& own, const Communicator& ranks) {
  const std::string all = ranks.gather_bytes(own.measure == ranks.maximum_of(own.measure) ? own.text + "\n" : "");
  return all.substr(0, all.find('\n'));
}

// measure(cell, dx) picks a cell, and describe(cell, its place) says what is wrong with it.
template <class Measure, class Describe>
std::string worst_cell(Engine& engine, Measure measure, Describe describe) {
  const BlockTree& tree = engine.tree();
  Cause cause;
  engine.visit_blocks(Nodes::leaves, [&](int node, const double* values) {
    const Box box = tree.box(node);
    const int level = tree[node].level;
    for_each_cell(box, [&](const Int3& index) {
      const ConstCellValues cell{values + box.offset(index), box.count()};
      const double own = measure(cell, tree.geometry().spacing(level));
      if (!(own > cause.measure)) return;
      const Real3 at = tree.geometry().centre(level, index);
      cause = {own, describe(cell, fmt::format("cell ({}, {}, {}) of level {}, at ({:.3g}, {:.3g}, {:.3g}) cm", index.x,
                                               index.y, index.z, level, at.x, at.y, at.z))};
    });
  });
  return worst_of(cause, engine.ranks());
}

std::string fastest_signal(Engine& engine, const GasSettings& gas, bool has_sinks) {
  const auto rate = [&](ConstCellValues cell, double dx) {
    const physics::Conserved<double> u = physics::load_conserved(cell);
    return physics::step_speed(u, physics::magnetised_signal_speed(u, physics::magnetic_energy(cell, gas), gas)) / dx;
  };
  return worst_cell(engine, rate, [&](ConstCellValues cell, const std::string& place) {
    physics::Conserved<double> u = physics::load_conserved(cell);
    const double flow = square_root(dot(u.momentum, u.momentum)) / u.density;
    u.momentum = {};
    const double sound = physics::signal_speed(u, gas);
    const double alfven = square_root(2 * physics::magnetic_energy(cell, gas) / u.density);
    const auto say = [&](const char* name, double speed, const char* cure) {
      return fmt::format("The {} is {:.3g} km/s in {}. Set {}.", name, speed / constants::km, place, cure);
    };
    const char* for_thin_gas = gas.is_magnetic && has_sinks
                                   ? "gas.density_floor, or sink.alfven_ceiling if a sink drains that cell"
                                   : "gas.density_floor";
    if (alfven > maximum(sound, flow)) return say("Alfven speed", alfven, for_thin_gas);
    if (flow > sound) return say("speed of the gas", flow, for_thin_gas);
    return say("speed of sound", sound, gas.is_isothermal() ? "sink.create" : "gas.temperature_ceiling");
  });
}

std::string fastest_particle(Engine& engine) {
  const BlockTree& tree = engine.tree();
  Cause cause;
  engine.visit_particles([&](int node, const std::vector<Particle>& particles) {
    const int level = tree[node].level;
    for (const Particle& p : particles)
      if (const double rate = physics::axial_speed(p) / tree.geometry().spacing(level); rate > cause.measure) {
        const Int3 cell = tree.geometry().cell_of(level, p.position);
        cause = {rate, fmt::format("Particle {} moves at {:.3g} km/s in cell ({}, {}, {}) of level {}. {}.", p.id,
                                   physics::axial_speed(p) / constants::km, cell.x, cell.y, cell.z, level,
                                   p.kind == Kind::sink ? "Raise sink.softening, or set sink.merge"
                                                        : "Let it leave through an open boundary, or, if a kick at "
                                                          "its birth threw it, set star_formation.kicks = false")};
      }
  });
  return worst_of(cause, engine.ranks());
}

std::string densest_cell(Engine& engine) {
  return worst_cell(
      engine, [](ConstCellValues cell, double /*dx*/) { return cell[field::density]; },
      [](ConstCellValues cell, const std::string& place) {
        return fmt::format(
            "Gravity sets it; the densest gas, at {:.3g} g/cm^3, is in {}. Set sink.create, or soften a fixed "
            "potential.",
            cell[field::density], place);
      });
}

}  // namespace

bool StepWatch::has_collapsed(double dt) {
  constexpr std::int64_t patience = 50;  // steps; enough for a step that grows by a tenth to recover a hundredfold
  longest = maximum(longest, dt);
  short_steps = 100 * dt < longest ? short_steps + 1 : 0;
  if (short_steps % patience != 1) return false;
  const double before = std::exchange(first_short, dt);
  return short_steps > patience && dt < 1.01 * before;
}

Warning warning_of_collapse(Engine& engine, const Settings& settings, const StepLimits& limits, double fall) {
  const auto sinks = static_cast<std::int64_t>(engine.particles_of(Kind::sink).size());
  const bool has_sinks = engine.ranks().sum_of(sinks) > 0;
  const double least = minimum(limits.signals, minimum(limits.particles, limits.gravity));
  const std::string cause = least == limits.signals
                                ? fastest_signal(engine, settings.gas, has_sinks)
                                : (least == limits.particles ? fastest_particle(engine) : densest_cell(engine));
  return {"time_step", fmt::format("the time step has collapsed to 1/{:.0f} of its longest. {}", fall, cause)};
}

}  // namespace bettong::app
