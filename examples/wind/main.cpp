// Bettong with one more interaction, set in [wind], and one more problem.
#include "app/commands.hpp"
#include "app/extensions.hpp"
#include "problems/problem.hpp"
#include "wind.hpp"

namespace {

using namespace bettong;
namespace unit = io::dimension;

app::Action read_wind(const io::Section& in, const Settings& settings) {
  const double rate = in.number("rate", unit::mass_rate, 0, io::not_negative, "The mass that each star loses.");
  const double speed = in.number("speed", unit::velocity, 1e8, io::positive, "The speed of its wind.");
  if (rate == 0) return {};
  in.check(!settings.gas.is_isothermal(), "rate", "a wind heats the gas. Remove gas.sound_speed.");
  return [=](Engine& engine, double /*time*/, double dt) { app::interact(engine, Wind{{}, rate * dt, speed}); };
}

problems::Problem cloud_edge(const io::Section& in, const Settings& /*settings*/) {
  const double density = in.number("density", unit::density, 2e-24, io::positive, "For x < 0; a tenth of it beyond.");
  return {[=](const Real3& centre, double /*dx*/) {
    return problems::GasPoint{centre.x < 0 ? density : 0.1 * density, {}, 1e-12};
  }};
}

}  // namespace

int main(int argc, char** argv) {
  app::action_registry().emplace_back("wind", read_wind);
  problems::registry().emplace_back("cloud_edge", cloud_edge);
  return app::run_command_line(argc, argv);
}
