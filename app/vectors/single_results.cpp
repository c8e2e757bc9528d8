// The test vectors of exact sums and of the Riemann solver.
#include "app/vectors/vectors.hpp"
#include "core/repro/random.hpp"
#include "physics/magnetic/riemann.hpp"
#include "reference_cpu/exact_sum.hpp"

namespace bettong::vectors {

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

}  // namespace bettong::vectors
