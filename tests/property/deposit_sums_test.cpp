// Steps 1 and 2 of the Kokkos engine against multiprecision sums.
#include <algorithm>

#include "core/error.hpp"
#include "core/repro/rounded_sum.hpp"
#include "reference_cpu/exact_sum.hpp"
#include "tests/support/summing_interaction.hpp"
#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

// Particles in the eight cells around a corner of eight blocks. All reach the same eight cells, from eight windows.
Cells deposit_at_corner(Dice dice, const std::vector<double>& terms, const SumSettings& sum, Flavour flavour,
                        std::uint64_t message_seed = 0) {
  Settings settings = cube(16, 1);
  settings.gas.scalars = 1;
  settings.sum = sum;
  settings.layout.shuffle_messages = message_seed;
  std::vector<Particle> particles;
  particles.reserve(terms.size());
  for (const double term : terms) particles.push_back({particles.size(), Kind::dark, dice.vector(0.9), {term, 0, 0}});
  World world(
      settings, {settings.mesh.geometry, 8},
      [](const Real3&) {
        return Gas{1, {}, 1};
      },
      {}, flavour);
  world->add_particles(ranks().is_root() ? particles : std::vector<Particle>{});
  deposit_terms(*world.engine);
  return world.cells();
}

double total_in(const Cells& cells, int octant) {
  const Int3 cell = all_axes(7) + octant_offset(octant);
  return cells.at({0, cell.x, cell.y, cell.z})[field::first_scalar];
}

double exact_sum(const std::vector<double>& terms) {
  reference::ExactSum sum;
  for (const double term : terms) sum.add(term);
  return sum.rounded();
}

TEST(DepositOnAnyRanks, ExactModeEqualsTheMultiprecisionSumWithSpills) {
  for_all(40, [] {
    Dice dice;
    const std::vector<double> terms = hard_terms(dice, 1 + dice.below(400));
    const Flavour flavour = dice.below(2) == 0 ? Flavour::kokkos : Flavour::device_loops;
    const Cells cells = deposit_at_corner(dice, terms, {}, flavour, dice.below(100));
    for (int octant = 0; octant < 8; ++octant) RC_ASSERT(to_bits(total_in(cells, octant)) == to_bits(exact_sum(terms)));
  });
}

// Once the large terms have cancelled, the total is made of what did not fit beside them.
TEST(DepositOnAnyRanks, SpillsSurviveWhenLargerTermsCancel) {
  for_all(10, [] {
    Dice dice;
    std::vector<double> terms;
    for (int n = 0; n < 100; ++n) {
      const double large = dice.log_uniform(1, 1e300);
      terms.insert(terms.end(), {large, -large, 0x1p-100});
    }
    std::shuffle(terms.begin(), terms.end(), dice.engine());
    const Flavour flavour = dice.below(2) == 0 ? Flavour::kokkos : Flavour::device_loops;
    RC_ASSERT(total_in(deposit_at_corner(dice, terms, {}, flavour), 0) == 100 * 0x1p-100);
  });
}

TEST(DepositOnAnyRanks, TiesRoundToEven) {
  for (const auto& [first, even] : {std::pair{1.0, 1.0}, std::pair{1 + 0x1p-52, 1 + 0x1p-51}}) {
    const std::vector<double> terms = {first, 0x1p-54, 0x1p-54};
    EXPECT_EQ(exact_sum(terms), even);
    EXPECT_EQ(total_in(deposit_at_corner(Dice(1), terms, {}, Flavour::kokkos), 0), even);
  }
}

TEST(DepositOnAnyRanks, RoundedModeKeepsItsBoundWhateverTheOrderOfMessages) {
  for_all(20, [] {
    Dice dice;
    const SumSettings sum{SumMode::rounded, dice.below(29), static_cast<RoundingBound>(dice.below(2))};
    std::vector<double> terms(200);
    double sizes = 0;
    for (double& term : terms) sizes += std::abs(term = dice.sign() * dice.log_uniform(1, 1e8));
    const Cells cells = deposit_at_corner(dice, terms, sum, Flavour::kokkos);
    const double bound = (1 + std::ldexp(1.0, sum.margin)) * terms.size() * repro::epsilon * sizes;
    RC_ASSERT(std::abs(total_in(cells, 0) - exact_sum(terms)) <= bound);
    RC_ASSERT(cells == deposit_at_corner(dice, terms, sum, Flavour::kokkos, 7));
  });
}

TEST(DepositOnAnyRanks, AtomicModeDependsOnTheOrderOfMessages) {
  Dice dice(1);
  std::vector<double> terms(200);
  for (double& term : terms) term = dice.sign() * dice.log_uniform(1, 1e8);
  EXPECT_NE(deposit_at_corner(dice, terms, {SumMode::atomic}, Flavour::kokkos, 1),
            deposit_at_corner(dice, terms, {SumMode::atomic}, Flavour::kokkos, 2));
}

TEST(DepositOnAnyRanks, ATermThatIsNotFiniteIsAnErrorInEveryMode) {
  for (const SumMode mode : {SumMode::exact, SumMode::rounded, SumMode::atomic})
    for (const double bad : {HUGE_VAL, std::nan("")})
      for (const Flavour flavour : {Flavour::kokkos, Flavour::device_loops})
        EXPECT_THROW(deposit_at_corner(Dice(1), {1, bad, 2, bad, 1e-300}, {mode}, flavour), RunError);
}

}  // namespace
}  // namespace bettong::test
