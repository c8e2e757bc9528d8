// Counts what Kokkos's profiling hooks report.
#pragma once

#include <functional>

namespace bettong::test {

struct DeviceActivity {
  int launches = 0, fences = 0, copies = 0, allocations = 0;
};

DeviceActivity count_device_activity(const std::function<void()>& work);

}  // namespace bettong::test
