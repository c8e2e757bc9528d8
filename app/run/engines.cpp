#include "app/run/engines.hpp"

#include <fmt/format.h>

#include "core/error.hpp"
#include "core/repro/self_check.hpp"
#include "gpu/engine.hpp"
#include "gpu/runtime/device.hpp"
#include "reference_cpu/engine.hpp"

namespace bettong::app {

std::string arithmetic_fault() {
  const volatile double one = 1;
  if (const int fault = repro::first_arithmetic_fault(one))
    return fmt::format("on the host, {}", repro::describe_arithmetic_fault(fault));
  if (const int fault = gpu::device_arithmetic_fault())
    return fmt::format("in kernels, {}", repro::describe_arithmetic_fault(fault));
  return "";
}

std::unique_ptr<Engine> make_engine(const std::string& name, const Settings& settings, const gpu::MpiRanks& ranks) {
  ranks.together([] {
    if (const std::string fault = arithmetic_fault(); !fault.empty())
      throw RunError(fault + ". Build without fast-math and fused multiply-add.");
  });
  if (name == "kokkos") return gpu::make_engine(settings, ranks);
  if (ranks.size() > 1) throw InputError("--engine reference runs on one rank. Start it without mpirun.");
  return reference::make_engine(settings);
}

}  // namespace bettong::app
