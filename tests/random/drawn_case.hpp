// Whole small cases, drawn at random and run as `bettong run` would.
#pragma once

#include <numeric>

#include "app/run/simulation.hpp"
#include "tests/support/world.hpp"

namespace bettong::test {

struct DrawnCase {
  Settings settings;
  std::function<problems::GasPoint(const Real3& place)> gas;  // in root cells from the lower corner
  std::vector<Particle> particles;
  double fastest = 0;                                           // cm/s: no gas can exceed this by pressure alone
  std::function<Real3(const Real3& place)> vector_potential{};  // G cm
};

// What a property needs of its cases.
struct Wanted {
  bool periodic_axis = false;
  bool scale_free = false;    // no physics with a scale other than G
  bool static_mesh = false;   // one level
  bool random_stars = false;  // allows star formation and driving, whose draws follow the indices; and light
};

DrawnCase draw_case(Dice& dice, const Wanted& wanted);

// Gas that varies along two axes of a periodic box, smoothly at first, from cold to warm; speeds are about 1.
DrawnCase draw_smooth_flow(Dice& dice);

std::string describe(const DrawnCase& drawn);

struct Outcome {
  Cells first, last;
  std::map<std::uint64_t, Particle> particles;
  app::Progress progress;
  std::string digest;
  double photon_residual = 0;
  std::int64_t audited_cells = 0;  // only a case with audit.every = 1 is audited
};

// With a folder, the run restarts after every step from a snapshot there.
Outcome run(const DrawnCase& drawn, Flavour flavour = Flavour::kokkos, const std::filesystem::path& restarts_in = {});

// Cooling from a made-up table whose molecular weight follows the density, with a floor that holds some of the gas.
void draw_cooling_table(Dice& dice, DrawnCase& drawn);

// Calls property(dice), and goes on after a failure. BETTONG_RANDOM_FACTOR multiplies the count, and
// BETTONG_RANDOM_CASE repeats one case.
template <class Property>
void for_cases(int count, Property property) {
  const char *factor = std::getenv("BETTONG_RANDOM_FACTOR"), *chosen = std::getenv("BETTONG_RANDOM_CASE");
  const double cases = chosen != nullptr ? 1 : count * (factor != nullptr ? std::stod(factor) : 1);
  const std::string name = testing::UnitTest::GetInstance()->current_test_info()->name();
  for (int n = 0; n < cases; ++n)
    for_all(1, [&] {
      Dice seeds;
      seeds.engine().seed(seeds.engine()() + n + 1'000'000 * std::accumulate(name.begin(), name.end(), 0ULL));
      const std::uint64_t seed = chosen != nullptr ? std::stoull(chosen) : seeds.engine()() % 1'000'000'000'000;
      RC_LOG() << "BETTONG_RANDOM_CASE=" << seed << "\n";
      Dice dice(seed);
      property(dice);
    });
}

}  // namespace bettong::test
