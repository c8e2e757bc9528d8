#include "tests/support/launch_counter.hpp"

#include "gpu/kokkos.hpp"

namespace bettong::test {
namespace {

DeviceActivity counts;

}  // namespace

DeviceActivity count_device_activity(const std::function<void()>& work) {
  namespace tools = Kokkos::Tools::Experimental;
  using Space = Kokkos_Profiling_SpaceHandle;
  counts = {};
  const auto before = tools::get_callbacks();
  tools::set_begin_parallel_for_callback([](const char*, std::uint32_t, std::uint64_t*) { ++counts.launches; });
  tools::set_begin_fence_callback([](const char*, std::uint32_t, std::uint64_t*) { ++counts.fences; });
  tools::set_begin_deep_copy_callback(
      [](Space, const char*, const void*, Space, const char*, const void*, std::uint64_t) { ++counts.copies; });
  tools::set_allocate_data_callback([](Space, const char*, const void*, std::uint64_t) { ++counts.allocations; });
  work();
  tools::set_callbacks(before);
  return counts;
}

}  // namespace bettong::test
