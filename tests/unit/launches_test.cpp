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
