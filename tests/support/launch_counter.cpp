#include "tests/support/launch_counter.hpp"

#include <string_view>

#include "gpu/runtime/device_memory.hpp"
#include "gpu/runtime/loops.hpp"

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
  tools::set_profile_event_callback([](const char* name) {
    counts.reads += std::string_view(name) == gpu::read_event ? 1 : 0;
    counts.writes += std::string_view(name) == gpu::write_event ? 1 : 0;
  });
  tools::set_allocate_data_callback([](Space, const char*, const void*, std::uint64_t) { ++counts.allocations; });
  work();
  tools::set_callbacks(before);
  return counts;
}

void number_blocks(const gpu::BlockField& field, int slots) {
  gpu::for_lanes(
      "number blocks", gpu::Shape::device, slots, all_axes(field.size),
      KOKKOS_LAMBDA(const gpu::Lane& lane) { field(lane.item, lane.cells.begin)[field.fields - 1] = lane.item; });
}

}  // namespace bettong::test
