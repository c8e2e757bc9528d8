// What must hold for every case. docs/testing.md says how to run more of them.
#include <unistd.h>

#include "physics/cooling/limits.hpp"
#include "physics/magnetic/level_transfer.hpp"
#include "tests/random/symmetry.hpp"

namespace bettong::test {
namespace {

DrawnCase logged_case(Dice& dice, const Wanted& wanted) {
  DrawnCase drawn = draw_case(dice, wanted);
  RC_LOG() << describe(drawn);
  return drawn;
}

// How far the result moves when the start changes in its last digits. A contrast of 1e12 can amplify that a lot.
double sensitivity(const DrawnCase& drawn, const Outcome& outcome) {
  DrawnCase nudged = drawn;
  Dice dice(1);
  const auto nudge = [&] { return 1 + dice.uniform(-1e-15, 1e-15); };
  nudged.gas = [&](const Real3& place) {
    const problems::GasPoint point = drawn.gas(place);
    return problems::GasPoint{nudge() * point.density, nudge() * point.velocity, nudge() * point.pressure, point.dye};
  };
  for (Particle& p : nudged.particles) p.position += drawn.settings.mesh.geometry.dx * dice.vector(1e-14);
  return Symmetry().mismatch(drawn, outcome, run(nudged)).first;
}

void expect_match(const DrawnCase& drawn, const Symmetry& symmetry) {
  const Outcome outcome = run(drawn);
  const auto [difference, where] = symmetry.mismatch(drawn, outcome, run(symmetry.of(drawn)));
  RC_LOG() << where << "\n";
  // The gas alone is written to give the same bits, except where a sum runs over the axes.
  if (!drawn.settings.gravity.acts() && drawn.particles.empty() && symmetry.axis_from == Int3{0, 1, 2})
    RC_ASSERT(difference <= 0.0);
  if (!(difference <= 1e-8)) RC_ASSERT(difference <= std::min(100 * sensitivity(drawn, outcome), 1e-3));
}

TEST(RandomCases, PermutedAxesGiveThePermutedResult) {
  for_cases(40, [](Dice& dice) {
    const Int3 orders[] = {{1, 2, 0}, {2, 0, 1}, {1, 0, 2}, {0, 2, 1}, {2, 1, 0}};
    Symmetry symmetry;
    symmetry.axis_from = orders[dice.below(5)];
    expect_match(logged_case(dice, {}), symmetry);
  });
}

TEST(RandomCases, AMirrorGivesTheMirroredResult) {
  for_cases(40, [](Dice& dice) {
    const Int3 axes = octant_offset(1 + dice.below(7));
    Symmetry symmetry;
    symmetry.mirrors = {axes.x != 0, axes.y != 0, axes.z != 0};
    expect_match(logged_case(dice, {}), symmetry);
  });
}

TEST(RandomCases, APeriodicShiftGivesTheShiftedResult) {
  for_cases(30, [](Dice& dice) {
    Wanted wanted;
    wanted.periodic_axis = true;
    const DrawnCase drawn = logged_case(dice, wanted);
    const Geometry& box = drawn.settings.mesh.geometry;
    const int unit = drawn.settings.finest_level() > 0 ? drawn.settings.mesh.block : 1;
    Symmetry symmetry;
    for (int axis = 0; axis < 3; ++axis)
      if (box.is_periodic(axis) && box.cells[axis] > unit)
        symmetry.shift[axis] = unit * (1 + dice.below(box.cells[axis] / unit - 1));
    expect_match(drawn, symmetry);
  });
}

TEST(RandomCases, OtherUnitsGiveTheRescaledResult) {
  for_cases(30, [](Dice& dice) {
    Wanted wanted;
    wanted.scale_free = true;
    Symmetry symmetry;
    symmetry.length = std::ldexp(1.0, dice.below(100) - 80);
    symmetry.time = std::ldexp(1.0, dice.below(80) - 60);
    expect_match(logged_case(dice, wanted), symmetry);
  });
}

TEST(RandomCases, AFullyRefinedMeshEqualsTheFinerUniformOne) {
  for_cases(15, [](Dice& dice) {
    Wanted wanted;
    wanted.static_mesh = true;
    DrawnCase drawn = logged_case(dice, wanted);
    drawn.settings.mesh.regions = {{1, drawn.settings.mesh.geometry.lower, drawn.settings.mesh.geometry.upper}};
    Symmetry symmetry;
    symmetry.halves_cells = true;
    expect_match(drawn, symmetry);
  });
}

void expect_bounds(const DrawnCase& drawn, const Outcome& outcome) {
  const Settings& settings = drawn.settings;
  const physics::Thermal thermal(settings);
  const bool pressure_alone = !settings.gravity.acts() && !settings.driving.acts() && drawn.particles.empty() &&
                              settings.cooling.model == CoolingModel::none;
  double overshoot = 0, speed = 0;
  for (const auto& [key, values] : outcome.last) {
    const ConstCellValues cell{values.data()};
    const double density = cell[field::density];
    RC_ASSERT(density >= settings.gas.density_floor);
    if (!settings.gas.is_isothermal()) {
      RC_ASSERT(thermal.temperature(cell) >= physics::temperature_floor(settings) * (1 - 1e-15));
      RC_ASSERT(thermal.temperature(cell) * (1 - 1e-15) <= settings.gas.temperature_ceiling);
    }
    double sum = 0;
    for (int n = field::first_scalar; n < settings.gas.fields(); ++n) {
      overshoot = std::max(overshoot, std::abs(cell[n] / density - 0.5) - 0.5);
      if (n < field::first_scalar + settings.gas.own_scalars()) sum += cell[n] / density;
    }
    if (settings.gas.mass_fractions.bits != 0) overshoot = std::max(overshoot, std::abs(sum - 1));
    const Real3 velocity = cell.vector(field::momentum) / density;
    if (pressure_alone) speed = std::max(speed, std::sqrt(dot(velocity, velocity)) / drawn.fastest);
  }
  RC_ASSERT(speed < 2);
  RC_ASSERT(overshoot < 1e-12);
  for (const auto& [id, p] : outcome.particles)
    for (int axis = 0; axis < 3; ++axis)
      RC_ASSERT(p.position[axis] >= settings.mesh.geometry.lower[axis] &&
                p.position[axis] < settings.mesh.geometry.upper[axis]);
}

void expect_conservation(const DrawnCase& drawn, const Outcome& outcome) {
  const Ledger& ledger = outcome.progress.ledger;
  const Geometry& box = drawn.settings.mesh.geometry;
  for (int n = 0; n < column::conserved; ++n) RC_ASSERT(ledger.relative_residual(n) < 1e-12);
  RC_ASSERT(outcome.photon_residual < 1e-12);
  if (box.has_face(Boundary::outflow)) return;
  RC_ASSERT(ledger.gauge(Gauge::inflow_mass) == 0);
  if (box.has_face(Boundary::diode)) return;
  RC_ASSERT(ledger.entry(Entry::boundary, column::mass) == 0);
  if (drawn.settings.gas.scalars == 0 || !outcome.particles.empty() || ledger.entry(Entry::floors, column::mass) != 0)
    return;
  const auto dye = [&](const Cells& cells) {
    repro::ExactTotal total;
    for (const auto& [key, values] : cells) total.add(values[field::first_scalar] * box.volume(key[0]));
    return total.rounded();
  };
  RC_ASSERT(std::abs(dye(outcome.last) - dye(outcome.first)) < 1e-13 * ledger.initial_total(column::mass));
}

// No cell has a divergence, and the two sides of each face agree, across levels too.
void expect_no_monopoles(const DrawnCase& drawn, const Outcome& outcome) {
  const int first = drawn.settings.gas.fields();
  double largest = 0, worst = 0;
  for (const auto& [key, values] : outcome.last) {
    const auto face_of = [&](int level, const Int3& at, int face) {
      const Int3 cell = drawn.settings.mesh.geometry.wrapped(level, at);
      const auto found = outcome.last.find({level, cell.x, cell.y, cell.z});
      return found == outcome.last.end() ? NAN : found->second[first + face];
    };
    double divergence = 0;
    for (int face = 0; face < field::faces; ++face) {
      const double own = values[first + face];
      const Int3 beside = Int3{key[1], key[2], key[3]} + along(face / 2, 2 * (face % 2) - 1);
      const double same = face_of(key[0], beside, face ^ 1);
      const double finer = physics::restricted_face(face ^ 1, [&, level = key[0]](int octant) {
        return face_of(level + 1, 2 * beside + octant_offset(octant), face ^ 1);
      });
      RC_ASSERT(std::isnan(same) || same == own);
      if (!std::isnan(finer)) worst = std::max(worst, std::abs(finer - own));
      largest = std::max(largest, std::abs(own));
      divergence += face % 2 == 0 ? -own : own;
    }
    worst = std::max(worst, std::abs(divergence));
  }
  RC_ASSERT(worst <= 1e-13 * largest);
}

TEST(RandomCases, ConservationAndBoundsHold) {
  for_cases(60, [](Dice& dice) {
    Wanted wanted;
    wanted.random_stars = true;
    DrawnCase drawn = draw_case(dice, wanted);
    drawn.settings.gravity.tolerance = drawn.settings.cooling.tolerance = 1e-6;
    drawn.settings.time.max_steps *= 5;
    RC_LOG() << describe(drawn);
    const Outcome outcome = run(drawn);
    expect_conservation(drawn, outcome);
    expect_bounds(drawn, outcome);
    if (drawn.settings.gas.is_magnetic) expect_no_monopoles(drawn, outcome);
  });
}

TEST(RandomCases, GravitysWorkIsTheLossOfPotentialEnergy) {
  for_cases(20, [](Dice& dice) {
    Wanted wanted;
    wanted.scale_free = true;
    DrawnCase drawn;
    do {
      drawn = draw_case(dice, wanted);
    } while (drawn.settings.gravity.external.shape == ExternalShape::none || drawn.settings.gas.is_isothermal());
    drawn.particles.clear();
    drawn.settings.gravity.sources = GravitySources::none;
    drawn.settings.sink.create = false;
    drawn.settings.refinement = {};
    drawn.settings.gas.density_floor = GasSettings().density_floor;
    RC_LOG() << describe(drawn);
    const app::Progress end = run(drawn).progress;
    const double work = end.ledger.entry(Entry::gravity, column::energy);
    const double lost = end.ledger.gauge(Gauge::potential_given) - end.potential_energy;
    RC_ASSERT(std::abs(work - lost) <
              1e-12 * (std::abs(end.potential_energy) + end.ledger.current_total(column::energy)));
  });
}

// A mismatch throws.
TEST(RandomCases, TheAuditRaisesNoFalseAlarm) {
  for_cases(25, [](Dice& dice) {
    Wanted wanted;
    wanted.random_stars = true;
    DrawnCase drawn = logged_case(dice, wanted);
    drawn.settings.gravity.tolerance = drawn.settings.cooling.tolerance = 1e-3;
    drawn.settings.audit = {1, 4};
    drawn.settings.sum = {static_cast<SumMode>(dice.below(3)), dice.below(30),
                          static_cast<RoundingBound>(dice.below(2))};
    RC_ASSERT(run(drawn, dice.below(4) == 0 ? Flavour::device_loops : Flavour::kokkos).audited_cells > 0 ||
              !ranks().is_root());
  });
}

TEST(RandomCases, ARestartAfterEveryStepGivesTheSameBits) {
  const std::filesystem::path folder = testing::TempDir() + "bettong-restarts-" + std::to_string(getpid());
  for_cases(40, [&](Dice& dice) {
    Wanted wanted;
    wanted.random_stars = true;
    DrawnCase drawn = draw_case(dice, wanted);
    if (!drawn.settings.gas.is_isothermal() && dice.below(3) == 0) draw_cooling_table(dice, drawn);
    drawn.settings.gravity.tolerance = drawn.settings.cooling.tolerance = 1e-3;
    RC_LOG() << describe(drawn);
    std::filesystem::remove_all(folder);
    const Outcome unbroken = run(drawn), restarted = run(drawn, Flavour::kokkos, folder);
    RC_ASSERT(restarted.digest == unbroken.digest);
    RC_ASSERT(to_tallies(restarted.progress.ledger.entries) == to_tallies(unbroken.progress.ledger.entries));
  });
  std::filesystem::remove_all(folder);
}

TEST(RandomCases, BothEnginesGiveTheSameBits) {
  for_cases(12, [](Dice& dice) {
    Wanted wanted;
    wanted.random_stars = true;
    DrawnCase drawn = logged_case(dice, wanted);
    drawn.settings.gravity.tolerance = drawn.settings.cooling.tolerance = 1e-3;
    const Outcome fast = run(drawn, dice.below(3) == 0 ? Flavour::device_loops : Flavour::kokkos),
                  plain = run(drawn, Flavour::reference);
    RC_ASSERT(fast.digest == plain.digest);
    RC_ASSERT(to_tallies(fast.progress.ledger.entries) == to_tallies(plain.progress.ledger.entries));
  });
}

}  // namespace
}  // namespace bettong::test
