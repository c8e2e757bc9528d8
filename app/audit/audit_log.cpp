#include "app/audit/audit_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <set>
#include <sstream>

namespace bettong::app::audit {

AuditLog::AuditLog(const std::filesystem::path& path, std::int64_t step)
    : log_(path, "step,stage,blocks,cells,particles,sums,rounding_boundaries,mismatches", step,
           {{}, is_row_of_mismatch}) {}

void AuditLog::append(std::int64_t step, const std::map<std::string, Counts>& counts) {
  for (const auto& [stage, n] : counts)
    log_.append(step, fmt::format("{},{},{},{},{},{},{}", stage, n.blocks, n.cells, n.particles, n.sums,
                                  n.rounding_boundaries, n.mismatches));
}

bool is_row_of_mismatch(std::string_view row) { return row.substr(row.rfind(',') + 1) != "0"; }

AuditTotals read_audit_log(const std::filesystem::path& path, std::int64_t last_step) {
  AuditTotals totals;
  std::ifstream file(path);
  std::set<std::int64_t> steps;
  std::int64_t step = 0;
  for (std::string line, stage; std::getline(file, line);) {
    std::replace(line.begin(), line.end(), ',', ' ');
    Counts n;
    if (!(std::istringstream(line) >> step >> stage >> n.blocks >> n.cells >> n.particles >> n.sums >>
          n.rounding_boundaries >> n.mismatches) ||
        step > last_step)
      continue;
    totals.steps += steps.insert(step).second ? 1 : 0;
    totals.all += n;
    totals.by_stage[stage] += n;
    ++totals.steps_by_stage[stage];
  }
  return totals;
}

}  // namespace bettong::app::audit
