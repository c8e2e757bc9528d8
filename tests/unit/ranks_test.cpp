#include <gmock/gmock.h>

#include <fstream>
#include <numeric>

#include "app/run/memory_estimate.hpp"
#include "gpu/runtime/device_memory.hpp"
#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

TEST(MessagesOnAnyRanks, MayHoldMoreThanMpiCanCount) {
  const std::size_t usual = std::exchange(gpu::MpiRanks::largest_count, 7);
  const int rank = ranks().rank(), size = ranks().size(), next = (rank + 1) % size, last = (rank + size - 1) % size;
  const auto list_of = [](int owner) {
    std::vector<double> list(23 + owner);
    std::iota(list.begin(), list.end(), 100.0 * owner);
    return list;
  };
  std::vector<double> all;
  for (int owner = 0; owner < size; ++owner)
    for (const double value : list_of(owner)) all.push_back(value);
  EXPECT_EQ(ranks().gather(list_of(rank)), all);
  EXPECT_EQ(ranks().deliver<double>({{next, list_of(rank)}}).at(0).second, list_of(last));

  const gpu::DeviceArray<double> from(list_of(rank)), to(list_of(last).size());
  ranks().exchange(from.data(), {{next, 0, 23 + rank}}, to.data(), {{last, 0, 23 + last}});
  EXPECT_EQ(to.read(), list_of(last));
  std::vector<std::int64_t> ones(20, 1);
  ranks().sum(ones);
  EXPECT_THAT(ones, testing::Each(size));
  gpu::MpiRanks::largest_count = usual;
}

TEST(Memory, IsLimitedByTheCgroupOfTheJob) {
  const std::filesystem::path root =
      std::filesystem::path(testing::TempDir()) / ("cgroups-" + std::to_string(getpid()));
  const auto write = [&](const char* name, const char* text) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  };
  write("proc/self/cgroup", "5:cpu:/other\n4:memory:/old\n0::/slurm/job/task\n");
  write("sys/fs/cgroup/slurm/job/task/memory.max", "max\n");
  write("sys/fs/cgroup/slurm/job/memory.max", "2000\n");
  write("sys/fs/cgroup/memory/old/memory.limit_in_bytes", "3000\n");
  write("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1\n");
  using testing::_;
  EXPECT_THAT(app::cgroup_limits(root), testing::UnorderedElementsAre(testing::Pair(_, 2000), testing::Pair(_, 3000)));
  std::filesystem::remove_all(root);
  EXPECT_EQ(app::memory_shortage(Settings(), 1e3, 1e7), "");
  EXPECT_THAT(app::memory_shortage(Settings(), 1e3, 1e7, 1e6), testing::HasSubstr("1e+06 particles"));
}

}  // namespace
}  // namespace bettong::test
