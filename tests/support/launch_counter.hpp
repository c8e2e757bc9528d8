// Counts what Kokkos's profiling hooks report, and launches what a test cannot.
#pragma once

#include <functional>

#include "gpu/mesh/block_field.hpp"

namespace bettong::test {

struct DeviceActivity {
  int launches = 0, allocations = 0;
  int reads = 0, writes = 0;  // copies to and from the host, each of which synchronises
};

DeviceActivity count_device_activity(const std::function<void()>& work);

// Sets the last field of each cell to its slot, with a device thread for each.
void number_blocks(const gpu::BlockField& field, int slots);

}  // namespace bettong::test
