// Counts what Kokkos's profiling hooks report.
#pragma once

#include <functional>

namespace bettong::test {

struct DeviceActivity {
  int launches = 0, allocations = 0;
  int reads = 0, writes = 0;  // copies to and from the host, each of which synchronises
};

DeviceActivity count_device_activity(const std::function<void()>& work);

}  // namespace bettong::test
