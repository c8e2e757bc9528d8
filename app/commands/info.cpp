// What the program says about itself.
#include <fmt/format.h>

#include "app/build_info.hpp"
#include "app/commands.hpp"
#include "app/run/case.hpp"
#include "core/edition.hpp"
#include "gpu/gas/vector_kernels.hpp"
#include "gpu/runtime/device.hpp"

namespace bettong::app {

int info_command(const gpu::MpiRanks& ranks) {
  const std::string fault = arithmetic_fault();
  const std::string devices = ranks.gather_bytes_on_root(fmt::format(
      "{:<12}{} on {}\n", fmt::format("rank {}", ranks.rank()), gpu::device_facts().name, gpu::MpiRanks::host_name()));
  const auto row = [&](const char* name, const auto& value) {
    if (ranks.is_root()) fmt::print("{:<12}{}\n", name, value);
  };
  row("version", build_info::version);
  row("edition", edition);
  row("commit", build_info::commit);
  row("back end", gpu::describe_device());
  row("threads", gpu::host_workers());
  row("vectors", fmt::format("{} doubles", gpu::simd::pack_width()));
  row("MPI", gpu::MpiRanks::library_version());
  row("ranks", ranks.size());
  if (ranks.is_root()) fmt::print("{}", devices);
  row("compiler", build_info::compiler);
  row("flags", build_info::flags);
  row("libraries", build_info::libraries);
  row("arithmetic", fault.empty() ? "ok" : "FAILED: " + fault);
  return fault.empty() ? 0 : 1;
}

int parameters_command(bool markdown) {
  if (markdown)
    fmt::print(
        "# Parameters\n\n`bettong parameters --markdown` writes this page. A bare number is in the unit shown; "
        "[cases.md](cases.md) lists the others.\n\n| Key | Unit | Default | Meaning |\n|---|---|---|---|\n");
  for (io::Declaration d : all_declarations()) {
    if (d.fallback == std::to_string(INT64_MAX)) d.fallback = "no limit";
    if (markdown)
      fmt::print("| `{}` | {} | {} | {} |\n", d.key, d.unit, d.fallback, d.meaning);
    else
      fmt::print("{}{}{}\n    {}\n", d.key, d.unit.empty() ? "" : " [" + d.unit + "]",
                 d.fallback.empty() ? "" : (d.fallback == "required" ? " (required)" : " = " + d.fallback), d.meaning);
  }
  return 0;
}

}  // namespace bettong::app
