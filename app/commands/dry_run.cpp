// `bettong run --dry-run` and `--print-case`: checks a case and estimates its memory, without making what is large.
#include <fmt/format.h>
#include <sys/resource.h>

#include "app/commands.hpp"
#include "app/run/case.hpp"
#include "app/run/console.hpp"
#include "app/run/memory_estimate.hpp"
#include "app/run/warnings.hpp"
#include "core/error.hpp"
#include "io/snapshot/stored_start.hpp"

namespace bettong::app {
namespace {

// A case for a cluster is often checked on a smaller machine, so one that a node would hold only gets a warning.
constexpr double memory_of_a_node = 128e9;  // bytes

bool has_memory_limit() {
  rlimit limit{};
  return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

// Reads the files, so that their faults show.
double count_particles(Case the_case, io::Notices& notices) {
  const double announced = announced_particles(the_case);
  const bool reads_files = std::any_of(the_case.files.begin(), the_case.files.end(),
                                       [](const auto& file) { return file.first.rfind("initial.", 0) == 0; });
  if (announced == 0 || (reads_files && announced < 1e6))
    return static_cast<double>(initial_particles(the_case, &notices).size());
  the_case.problem.particles = {};
  return announced + static_cast<double>(initial_particles(the_case, &notices).size());
}

void report(const Case& the_case, double available, Console& console) {
  Settings settings = the_case.settings;
  io::Notices notices = the_case.notices;
  double particles = count_particles(the_case, notices);
  if (the_case.problem.file) {
    const io::StoredStart stored(*the_case.problem.file, the_case.settings, the_case.concentrations, notices);
    for (const RefinedRegion& region : stored.regions()) settings.mesh.regions.push_back(region);
    for (const io::ParticleSet& set : stored.file().particle_sets) particles += static_cast<double>(set.count);
  }
  console.notices(notices);
  const double allowed = has_memory_limit() ? available : maximum(available, memory_of_a_node);
  double cells = static_leaf_cells(settings.mesh);
  if (estimated_memory(settings, cells, particles) <= allowed)
    cells = static_cast<double>(static_tree(settings.mesh).leaf_cells());
  const double needed = estimated_memory(settings, cells, particles);
  const std::string shortage = memory_shortage(settings, cells, available, particles);
  if (needed <= allowed)
    console.line(fmt::format("the case is valid: {:.0f} cells, {:.0f} particles", cells, particles));
  console.line(fmt::format("memory: about {:.3g} GB over all ranks; {:.3g} GB is available here", needed / 1e9,
                           available / 1e9));
  if (needed > allowed) throw InputError("mesh: " + shortage);
  if (!shortage.empty()) console.warning("it cannot run here: " + shortage);
  for (const Warning& warning : warnings_of_case(the_case)) console.warning(warning.text);
  if (const std::string stars = shortage_for_stars(the_case, cells, particles, available); !stars.empty())
    console.warning(stars);
  if (settings.refinement.max_level > 0)
    console.line(
        fmt::format("refinement adds {:.3g} GB for each million cells",
                    (estimated_memory(settings, cells + 2e6, 0) - estimated_memory(settings, cells + 1e6, 0)) / 1e9));
}

}  // namespace

int print_case_command(const RunOptions& options) {
  const io::CaseFile file(options.case_path, options.overrides);
  fmt::print("{}", read_case(file).with_paths);
  return 0;
}

int dry_run_command(const RunOptions& options, const gpu::MpiRanks& ranks) {
  const double available = available_memory(ranks);
  Console console(ranks);
  ranks.on_root([&] { report(read_case(io::CaseFile(options.case_path, options.overrides)), available, console); });
  return 0;
}

}  // namespace bettong::app
