#include "gpu/runtime/device_memory.hpp"
#include "gpu/runtime/held_sums.hpp"
#include "tests/support/launch_counter.hpp"
#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

// By stage, in the loops of a device, once its arrays exist.
std::map<std::string, DeviceActivity> activity_with_blocks_of(int block) {
  Settings settings = cube(32, constants::pc, Boundary::outflow);
  settings.mesh.block = block;
  settings.mesh.regions = {{1, {}, settings.mesh.geometry.upper}};
  settings.cooling.model = CoolingModel::ism;
  settings.gravity = {GravitySources::all, 1e-300, 1, 2, {}};
  std::vector<Particle> stars = {star(1, {}, {1e5, 0, 0}), star(2, {}, {-1e5, 0, 0}), star(3, {}, {})};
  for (Particle& particle : stars) particle.explodes_at = 1;
  stars[2].explodes_at = 0;
  const GasMap gas = [](const Real3&) { return Gas{1e-24, {}, 1e-12}; };
  World world(settings, static_tree(settings.mesh), gas, stars, Flavour::device_loops);
  std::map<std::string, DeviceActivity> seen;
  // The first pass moves the stars into other blocks, so the windows of their clouds grow in the second.
  for (const int time : {-1, 0, 1}) {
    seen["time step"] = count_device_activity([&] { world->speeds(); });
    seen["cooling"] = count_device_activity([&] { world->cool(1e7); });
    seen["hydro"] = count_device_activity([&] { world->advance_gas(1e7, false); });
    seen["Poisson solve of one cycle"] = count_device_activity([&] { world->solve_poisson(); });
    seen["kick"] = count_device_activity([&] { world->kick(1e7); });
    seen["drift"] = count_device_activity([&] { world->drift(1e7); });
    seen["no supernova"] = count_device_activity([&] { world->explode(time - 1); });
    seen["supernovae"] = count_device_activity([&] { world->explode(time); });
  }
  return seen;
}

// The same cells in eight times as many blocks.
TEST(Launches, DoNotGrowWithTheNumberOfBlocks) {
  const auto few = activity_with_blocks_of(16), many = activity_with_blocks_of(8);
  for (const auto& [stage, seen] : many) {
    std::printf("%s: %d launches, %d reads, %d writes, %d allocations\n", stage.c_str(), seen.launches, seen.reads,
                seen.writes, seen.allocations);
    EXPECT_GT(seen.launches, 0) << stage;
    EXPECT_LE(seen.launches, few.at(stage).launches) << stage;
    EXPECT_LE(seen.reads, few.at(stage).reads) << stage;
    EXPECT_LE(seen.writes, few.at(stage).writes) << stage;
  }
}

TEST(Launches, TheHostWaitsOnlyForTheResultsOfGasAndKicks) {
  const auto seen = activity_with_blocks_of(16);
  for (const auto& [stage, results] : {std::pair("cooling", 0), {"kick", 0}, {"hydro", 1}, {"time step", 1}}) {
    EXPECT_EQ(seen.at(stage).reads, results) << stage;
    EXPECT_EQ(seen.at(stage).writes, 0) << stage;
#ifndef BETTONG_POISON_MEMORY
    EXPECT_EQ(seen.at(stage).allocations, 0) << stage;
#endif
  }
}

TEST(Launches, OfAVCycleOnTwoLevelsAreAtMostForty) {
  const auto activity = [](int cycles) {
    Settings settings = cube(32, constants::pc, Boundary::outflow);
    settings.mesh.regions = {{1, {}, settings.mesh.geometry.upper}};
    settings.gravity = {GravitySources::all, 1e-300, cycles, 2, {}};
    const GasMap gas = [](const Real3&) { return Gas{1e-24, {}, 1e-12}; };
    World world(settings, static_tree(settings.mesh), gas, {}, Flavour::device_loops);
    EXPECT_EQ(world->tree()[0].is_leaf(), true);  // so the levels have edges
    return count_device_activity([&] { EXPECT_EQ(world->solve_poisson().cycles, cycles); });
  };
  const DeviceActivity one = activity(1), two = activity(2);
  std::printf("V-cycle: %d launches, %d reads, %d writes\n", two.launches - one.launches, two.reads - one.reads,
              two.writes - one.writes);
  EXPECT_LE(two.launches - one.launches, 40);
}

TEST(HeldSums, ReachTheSharedTallyOnceAndExactly) {
  struct Counting {
    Totals& totals;
    int& calls;

    void add(int slot, double term) const {
      totals[slot].add(term);
      ++calls;
    }
  };
  for (const double growth : {1.1, -1e9}) {
    Totals direct(12), held(12);
    int calls = 0;
    {
      gpu::HeldSums<Counting, 8> sums({held, calls});
      double term = 0.1;
      for (int n = 0; n < 32; ++n, term *= growth)
        for (const int slot : {1, growth > 0 ? 2 : 9}) {
          sums.add(slot, slot * term);
          direct[slot].add(slot * term);
        }
    }
    EXPECT_EQ(to_tallies(held), to_tallies(direct));
    EXPECT_EQ(calls <= 4, growth > 0);
  }
}

TEST(DeviceArrays, AreSetAndIndexedBeyondFourGibibytes) {
  ranks();  // starts the device
  constexpr int size = 64, fields = 6, slots = 344;
  const gpu::DeviceArray<double> array(gpu::block_region(slots, size, fields).origin);
  ASSERT_GT(array.size() * sizeof(double), std::size_t{1} << 32);
  gpu::fill_bytes(array.data(), array.size() * sizeof(double), 0x40);
  number_blocks({array.data(), size, fields}, slots);
  for (const std::size_t slot : {0, 1, 342, 343}) {
    const std::vector<double> rows =
        array.read((slot + 1) * array.size() / slots - std::size_t{2} * size, std::size_t{2} * size);
    EXPECT_EQ(to_bits(rows.front()), 0x4040404040404040U);
    EXPECT_EQ(rows.back(), slot);
  }
}

TEST(MessagesOnAnyRanks, PassThroughTheHostOnlyWithoutDeviceBuffers) {
  std::vector<std::string> digests;
  for (const bool device_buffers : {false, true}) {
    Settings settings = cube(16, 1);
    settings.layout.device_buffers = device_buffers;
    const GasMap gas = [](const Real3& x) { return Gas{20 + x.x + x.y * x.z / 8, {1, 2, 3}, 1}; };
    World world(settings, static_tree(settings.mesh), gas, {}, Flavour::device_loops);
    const DeviceActivity seen = count_device_activity([&] { world->advance_gas(0.05, false); });
    EXPECT_EQ(seen.writes > 0, !device_buffers && ranks().size() > 1);
    digests.push_back(world.digest());
  }
  EXPECT_EQ(digests[0], digests[1]);
}

}  // namespace
}  // namespace bettong::test
