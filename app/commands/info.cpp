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
  if (ranks.is_root())
    fmt::print(
        "version     {}\nedition     {}\ncommit      {}\nback end    {}\nthreads     {}\nvectors     {} doubles\nMPI   "
        "      {}\n"
        "ranks       {}\ncompiler    {}\nflags       {}\nlibraries   {}\narithmetic  {}\n",
        build_info::version, edition, build_info::commit, gpu::describe_device(), gpu::host_workers(),
        gpu::simd::pack_width(), gpu::MpiRanks::library_version(), ranks.size(), build_info::compiler,
        build_info::flags, build_info::libraries, fault.empty() ? "ok" : "FAILED: " + fault);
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
