#include "tests/support/launch_counter.hpp"
#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

// The same cells in eight times as many blocks, in the loops of a device.
TEST(Launches, DoNotGrowWithTheNumberOfBlocks) {
  std::vector<std::array<int, 3>> counts;
  for (const int block : {16, 8}) {
    Settings settings = cube(32, constants::pc, Boundary::outflow);
    settings.mesh.block = block;
    settings.mesh.regions = {{1, {}, settings.mesh.geometry.upper}};
    settings.cooling.model = CoolingModel::ism;
    settings.gravity = {GravitySources::all, 1e-300, 1, 2, {}};
    World world(
        settings, static_tree(settings.mesh),
        [](const Real3&) {
          return Gas{1e-24, {}, 1e-12};
        },
        {star(1, {}, {1e5, 0, 0})}, Flavour::device_loops);
    const std::pair<const char*, std::function<void()>> stages[] = {
        {"time step", [&] { world->speeds(); }},
        {"cooling", [&] { world->cool(1e9); }},
        {"hydro", [&] { world->advance_gas(1e9, false); }},
        {"Poisson solve of one cycle", [&] { world->solve_poisson(); }},
        {"kick", [&] { world->kick(1e9); }},
        {"drift", [&] { world->drift(1e9); }},
        {"supernovae", [&] { world->explode(0); }}};
    std::array<int, 3> total{};
    for (const auto& [name, work] : stages) {
      const DeviceActivity seen = count_device_activity(work);
      std::printf("blocks of %d, %s: %d launches, %d fences, %d copies, %d allocations\n", block, name, seen.launches,
                  seen.fences, seen.copies, seen.allocations);
      total = {total[0] + seen.launches, total[1] + seen.fences, total[2] + seen.copies};
    }
    counts.push_back(total);
  }
  EXPECT_GT(counts[0][0], 20);
  for (int n = 0; n < 3; ++n) EXPECT_LE(counts[1][n], counts[0][n]);
}

}  // namespace
}  // namespace bettong::test
