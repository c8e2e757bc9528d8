// What shows only after many steps, on meshes small enough to take them.
#include "physics/magnetic/field.hpp"
#include "tests/random/drawn_case.hpp"

namespace bettong::test {
namespace {

struct BoostError {
  double fields;  // the L1 difference of density, momentum, field and heat, each over its scale
  double energy;  // lost or gained in the frame of the gas, as a share
};

// The boost carries the gas a whole number of cells.
BoostError error_of_boost(const DrawnCase& smooth, const Int3& travel, int refinement) {
  DrawnCase resting = smooth;
  Geometry& box = resting.settings.mesh.geometry;
  box.dx /= refinement;
  for (int axis = 0; axis < 3; ++axis) {
    if (box.cells[axis] > 8) box.cells[axis] *= refinement;
    box.upper[axis] = box.lower[axis] + box.cells[axis] * box.dx;
  }
  resting.gas = [&](const Real3& place) { return smooth.gas(place / refinement); };
  const Real3 boost = Real3{1.0 * travel.x, 1.0 * travel.y, 1.0 * travel.z} / smooth.settings.time.stop;
  DrawnCase moving = resting;
  moving.gas = [&](const Real3& place) {
    problems::GasPoint point = resting.gas(place);
    point.velocity += boost;
    return point;
  };
  const Outcome still = run(resting), moved = run(moving);
  const GasSettings& gas = smooth.settings.gas;
  // The mean field is conserved, and its energy is no part of the flow's.
  const auto tangled = [&](const std::vector<double>& cell) {
    if (!gas.is_magnetic) return Real3{};
    return physics::centred_field({cell.data()}, gas) - physics::per_root_4pi * smooth.settings.initial_field;
  };
  // Summed over a cell of the coarsest mesh, because a sheet that no mesh resolves converges only in the mean.
  struct Gaps {
    double cells = 0, mass = 0, density = 0, heat = 0;
    Real3 momentum, field;
  };
  const Box coarsest = smooth.settings.mesh.geometry.box(0);
  std::vector<Gaps> gaps(coarsest.count());
  double energy = 0, energy_after = 0;
  for (const auto& [key, values] : still.last) {
    const Int3 from{key[1], key[2], key[3]}, to = box.wrapped(0, from + refinement * travel);
    const std::vector<double>& carried = moved.last.at({0, to.x, to.y, to.z});
    const physics::Conserved<double> a = physics::load_conserved({values.data()}),
                                     first = physics::load_conserved({still.first.at(key).data()});
    physics::Conserved<double> b = physics::load_conserved({carried.data()});
    b.momentum = b.momentum - b.density * boost;
    energy += first.internal_energy + physics::kinetic_energy(first.density, first.momentum);
    energy_after +=
        b.internal_energy + physics::kinetic_energy(b.density, b.momentum) + physics::magnetic_energy(tangled(carried));
    Gaps& own = gaps[coarsest.offset(from / refinement)];
    own.cells += 1;
    own.mass += a.density;
    own.density += a.density - b.density;
    own.heat += a.internal_energy - b.internal_energy;
    own.momentum += a.momentum - b.momentum;
    own.field += tangled(values) - tangled(carried);
  }
  double mass = 0, density_error = 0, heat_error = 0, motion_error = 0;
  for (const Gaps& own : gaps) {
    if (own.cells == 0) continue;
    mass += own.mass;
    density_error += std::abs(own.density);
    heat_error += std::abs(own.heat);
    motion_error +=
        std::sqrt(dot(own.momentum, own.momentum)) + std::sqrt(own.mass / own.cells * dot(own.field, own.field));
  }
  return {density_error / mass + motion_error / std::sqrt(mass * energy) + heat_error / energy,
          std::abs(energy_after / energy - 1)};
}

TEST(LongRuns, ABoostChangesTheResultOnlyByTruncation) {
  for_cases(10, [](Dice& dice) {
    const DrawnCase smooth = draw_smooth_flow(dice);
    RC_LOG() << describe(smooth);
    const auto cells = [&] { return static_cast<int>(dice.sign() * dice.log_uniform(1, 40)); };
    const Int3 travel{cells(), cells(), cells()};
    const BoostError coarse = error_of_boost(smooth, travel, 1), fine = error_of_boost(smooth, travel, 3);
    RC_LOG() << coarse.fields << " " << fine.fields << " " << coarse.energy << " " << fine.energy << "\n";
    RC_ASSERT(fine.fields < 0.7 * coarse.fields);
    if (smooth.settings.gas.is_isothermal()) return;
    // Cold gas keeps its entropy, not its energy, until a shock has formed. That error peaks on the mesh that just
    // fails to resolve the steepening, so it may fall only on the next.
    const auto falls = [](const BoostError& from, const BoostError& to) {
      return to.energy < std::max(0.5 * from.energy, 0.005);
    };
    RC_ASSERT(falls(coarse, fine) || falls(fine, error_of_boost(smooth, travel, 9)));
  });
}

// Any but none or all of the blocks of a periodic box are refined, which gives every kind of face, edge and corner.
Settings draw_patches(Dice& dice) {
  Settings settings = cube(16, 1);
  Geometry& box = settings.mesh.geometry;
  if (const int flat = dice.below(4); flat < 3) {
    box.cells[flat] = 8;
    box.upper[flat] = 0;
  }
  const Box blocks{{}, box.cells / 8};
  const int chosen = 1 + dice.below((1 << blocks.count()) - 2);
  for_each_cell(blocks, [&](const Int3& block) {
    const Real3 middle = box.centre(0, 8 * block + all_axes(4));
    if ((chosen >> blocks.offset(block)) % 2 != 0)
      settings.mesh.regions.push_back({1, middle, middle + Real3{1, 1, 1}});
  });
  return settings;
}

// Gas of density and sound speed 1 flows at `velocity`, with faint waves of every kind.
DrawnCase draw_uniform_flow(Dice& dice, const Real3& velocity) {
  constexpr double faint = 1e-4;
  DrawnCase drawn;
  drawn.settings = draw_patches(dice);
  GasSettings& gas = drawn.settings.gas;
  if (dice.below(4) == 0) gas.sound_speed = 1;
  if (dice.below(3) == 0) drawn.settings.time.integrator = Integrator::rk3;
  std::array<Real3, 8> phases;
  for (Real3& phase : phases) phase = dice.vector(M_PI);
  const auto wave = [=, cells = drawn.settings.mesh.geometry.cells](int n, const Real3& place) {
    const auto part = [&](int axis) {
      return std::sin(2 * M_PI * std::fmod(place[axis], cells[axis]) / cells[axis] + phases[n][axis]);
    };
    return faint * (part(0) * part(1) + part(1) * part(2) + part(2) * part(0));
  };
  drawn.gas = [=](const Real3& x) {
    return problems::GasPoint{1 + wave(0, x), velocity + Real3{wave(1, x), wave(2, x), wave(3, x)},
                              (1 + wave(4, x)) / gas.gamma};
  };
  gas.is_magnetic = dice.below(4) != 0;
  if (!gas.is_magnetic) return drawn;
  drawn.settings.initial_field = dice.vector(dice.below(3) == 0 ? 0 : physics::root_4pi * dice.log_uniform(0.01, 10));
  drawn.vector_potential = [=](const Real3& x) { return 10.0 * Real3{wave(5, x), wave(6, x), wave(7, x)}; };
  return drawn;
}

// Twice the energy of the waves, with those of the entropy. The linear equations conserve it.
double wave_energy(const Cells& cells, const Settings& settings, const Real3& velocity) {
  const GasSettings& gas = settings.gas;
  double sum = 0;
  for (const auto& [key, values] : cells) {
    const ConstCellValues cell{values.data()};
    const double density = cell[field::density] - 1;
    const double pressure =
        gas.is_isothermal() ? density : (gas.gamma - 1) * cell[field::internal_energy] - 1 / gas.gamma;
    const Real3 motion = cell.vector(field::momentum) / cell[field::density] - velocity;
    const Real3 field =
        gas.is_magnetic ? physics::centred_field(cell, gas) - physics::per_root_4pi * settings.initial_field : Real3{};
    sum += settings.mesh.geometry.volume(key[0]) *
           (square(pressure) + square(pressure - density) + dot(motion, motion) + dot(field, field));
  }
  return sum;
}

TEST(LongRuns, NothingGrowsInUniformFlowOverAnyPatch) {
  for_cases(6, [](Dice& dice) {
    Real3 velocity = dice.vector(dice.log_uniform(0.3, 50));
    if (dice.below(3) == 0) velocity[dice.below(3)] = 0;
    DrawnCase drawn = draw_uniform_flow(dice, velocity);
    drawn.settings.time.max_steps = 600;
    RC_LOG() << describe(drawn) << velocity.x << " " << velocity.y << " " << velocity.z << "\n";
    const Outcome outcome = run(drawn);
    RC_ASSERT(wave_energy(outcome.last, drawn.settings, velocity) <
              wave_energy(outcome.first, drawn.settings, velocity));
  });
}

// Mass, momentum and conserved energy; then the kinetic, thermal and magnetic energy; and the sizes of their terms.
struct CellSums {
  repro::ExactTotal totals[column::conserved + 1];
  double sizes[column::conserved + 1] = {};

  CellSums(const Cells& cells, const Settings& settings) {
    for (const auto& [key, values] : cells) {
      const ConstCellValues cell{values.data()};
      const double magnetic = settings.gas.is_isothermal() ? 0 : physics::magnetic_energy(cell, settings.gas);
      const double speed =
          settings.gas.sound_speed +
          std::sqrt(2 * (physical_energy(cell) + physics::magnetic_energy(cell, settings.gas)) / cell[field::density]);
      const auto add = [&, volume = settings.mesh.geometry.volume(key[0])](int n, double value, double size) {
        totals[n].add(value * volume);
        sizes[n] += (std::abs(value) + size) * volume;
      };
      add(column::mass, cell[field::density], 0);
      for (int axis = 0; axis < 3; ++axis)
        add(column::momentum + axis, cell[field::momentum + axis], cell[field::density] * speed);
      add(column::energy, cell[field::energy] + magnetic, 0);
      add(column::conserved, physical_energy(cell) + magnetic, 0);
    }
  }
};

// From the cells alone: the ledger would also close over a reset that it had recorded.
TEST(LongRuns, ThePeriodicBoxKeepsItsMassMomentumAndEnergy) {
  for_cases(12, [](Dice& dice) {
    Wanted wanted;
    wanted.scale_free = true;
    DrawnCase drawn = draw_case(dice, wanted);
    Settings& settings = drawn.settings;
    Geometry& box = settings.mesh.geometry;
    for (int axis = 0; axis < 3; ++axis) box.boundary[axis] = box.upper_boundary[axis] = Boundary::periodic;
    drawn.particles.clear();
    settings.gravity = {};
    settings.sink.create = false;
    if (settings.gas.is_magnetic) settings.refinement = {};  // a regrid changes the field's energy
    settings.gas.density_floor = GasSettings().density_floor;
    settings.gas.temperature_floor = 0;
    settings.gas.temperature_ceiling = never;
    settings.time.max_steps = 150;
    RC_LOG() << describe(drawn);
    const Outcome outcome = run(drawn);
    const CellSums before(outcome.first, settings), after(outcome.last, settings);
    const auto is_round_off = [&](double gap, int n) {
      return std::abs(gap) <= 1e-13 * (before.sizes[n] + after.sizes[n]);
    };
    for (int n = 0; n < column::conserved; ++n)
      RC_ASSERT(is_round_off(after.totals[n].rounded() - before.totals[n].rounded(), n));
    const double error = after.totals[column::energy].rounded() - after.totals[column::conserved].rounded();
    RC_ASSERT(is_round_off(error - outcome.progress.ledger.energy_error(), column::energy));
  });
}

}  // namespace
}  // namespace bettong::test
