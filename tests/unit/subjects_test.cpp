#include "app/subjects/subject.hpp"
#include "tests/support/declared_kernels.hpp"
#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

struct Declared {
  explicit Declared(Settings given) : settings(std::move(given)) {
    own.field({"flux", "", 3, Parity::vector});
    own.field({"curl", "", 3, Parity::axial_vector});
    own.field({"label", "", 1, Parity::scalar, Prolongation::constant});
    own.field({"store"});
    own.column({"taken"});
    table = own.table({{0, 1}, {1e35, 3}});
  }

  Settings settings;
  app::Subject subject{"test"};
  io::TableFiles files;
  app::SubjectBuilder own{subject, settings.declared, files};
  Table table;
};

template <class K>
void run(World& world, const K& kernel) {
  world->interact(app::operator_of(kernel, world.settings));
}

Gas uneven(const Real3& x) { return {2 + std::sin(x.x * x.y + x.z), {std::cos(x.z), x.x, 1}, 3 + std::cos(x.y * x.z)}; }

TEST(SubjectsOnAnyRanks, FieldsColumnsTablesAndLimitsAreTheSameInBothEngines) {
  for_all(6, [] {
    Dice dice;
    const Declared declared(random_cube(dice, 16, 1));
    const BlockTree tree = random_tree(dice, declared.settings, 2), coarse(tree.geometry(), 8);
    const BlockTree first = tree.finest_level() > 1 ? tree : coarse;  // a regrid moves by one level at most
    std::vector<Particle> particles;
    for (int id = 1; id < 6; ++id) particles.push_back(star(id, awkward_position(dice, tree)));
    std::vector<Int3> steps(4);
    for (Int3& step : steps) step = along(dice.below(3), static_cast<int>(dice.sign()) * (1 + dice.below(3)));
    std::vector<std::pair<std::string, double>> results;
    for (const Flavour flavour : {Flavour::reference, Flavour::kokkos, Flavour::device_loops}) {
      World world(declared.settings, first, uneven, particles, flavour);
      run(world, Scatter{});
      world->regrid(tree);
      for (const Int3& step : steps) {
        run(world, Shift{{}, step, 0.25});
        run(world, Trade{{}, declared.table});
      }
      RC_ASSERT(world.particles().at(1).columns[0] != 0);
      results.emplace_back(world.digest(), world->longest_step(app::operator_of(Shortest{}, world.settings)));
    }
    RC_ASSERT(results[0].second < 1e3);
    RC_ASSERT(results[0] == results[1] && results[0] == results[2]);
  });
}

TEST(SubjectsOnAnyRanks, WallsAndRegridsFollowTheDeclaration) {
  const Declared declared(cube(16, 1, Boundary::reflecting));
  const BlockTree root(declared.settings.mesh.geometry, 8), refined(root.geometry(), 8, {{0, {}}});
  constexpr int first = field::first_scalar, label = first + 6;
  for (const Flavour flavour : {Flavour::reference, Flavour::kokkos, Flavour::device_loops}) {
    World world(declared.settings, root, uneven, {}, flavour);
    run(world, Scatter{});
    const Cells before = world.cells();
    world->regrid(refined);
    Cells after = world.cells();
    for (int n = first; n < first + test_components; ++n) {
      double mean = 0, spread = 0;
      for (int octant = 0; octant < 8; ++octant) {
        const Int3 child = all_axes(6) + octant_offset(octant);
        const double value = after.at({1, child.x, child.y, child.z})[n];
        mean += value / 8;
        spread += std::abs(value - before.at({0, 3, 3, 3})[n]);
      }
      EXPECT_NEAR(mean, before.at({0, 3, 3, 3})[n], 1e-13);
      EXPECT_EQ(spread == 0, n == label) << n;
    }
    world->regrid(root);
    const std::vector<double> inside = world.cells().at({0, 9, 1, 9});
    run(world, Shift{{}, along(1, -2)});
    after = world.cells();
    const double signs[] = {1, -1, 1, -1, 1, -1, 1, 1};
    for (int n = 0; n < test_components; ++n)
      EXPECT_EQ(after.at({0, 9, 0, 9})[first + n], signs[n] * inside[first + n]);
  }
}

TEST(Subjects, NamesThatAreTakenAndTooManyDeclarationsAreRefused) {
  Declared declared(cube(16, 1));
  for (const char* name : {"density", "flux_y", "scalar_3", "two words", "rho", ""})
    EXPECT_THROW(declared.own.field({name}), InputError) << name;
  EXPECT_THROW(declared.own.field({"many", "", 25}), InputError);
  EXPECT_THROW(declared.own.column({"mass"}), InputError);
  EXPECT_THROW(declared.own.table({{1, 1}, {1, 2}}), InputError);
  EXPECT_EQ(declared.own.column({"taken"}), 0);
  for (const char* name : {"a", "b", "c"}) declared.own.column({name});
  EXPECT_THROW(declared.own.column({"d"}), InputError);
}

TEST(Subjects, TheLedgerKeepsItsBalanceWhenItsEntriesChange) {
  Ledger ledger;
  ledger.declare({"a", "b"});
  for (const int n : {0, 1}) ledger.entries[slot_of(static_cast<Entry>(entry_count + n), column::mass)].add(n + 1);
  ledger.declare({"b"});
  EXPECT_EQ(ledger.entry(static_cast<Entry>(entry_count), column::mass), 2);
  EXPECT_EQ(ledger.entry(Entry::other_interactions, column::mass), 1);
  EXPECT_EQ(ledger.residual(column::mass), -3);
}

TEST(SubjectsOnAnyRanks, TheReleasedCallsOfDrivingStillKickTheGas) {
  Settings settings = cube(16, 1);
  settings.driving.speed = 1;
  std::vector<std::string> digests;
  for (const Flavour flavour : {Flavour::reference, Flavour::kokkos}) {
    World world(settings, {settings.mesh.geometry, 8}, uneven, {}, flavour);
    EXPECT_EQ(world->survey_driving(3).size(), 10);
    world->drive({}, 0.1);
    EXPECT_NE(world.ledger().entry(Entry::driving, column::energy), 0);
    digests.push_back(world.digest());
  }
  EXPECT_EQ(digests[0], digests[1]);
}

}  // namespace
}  // namespace bettong::test
