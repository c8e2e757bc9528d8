// audit.csv: a row for each audited stage of a step. For the root rank only.
#pragma once

#include <limits>
#include <map>

#include "app/audit/sample.hpp"
#include "app/run/step_log.hpp"

namespace bettong::app::audit {

class AuditLog {
 public:
  // Keeps the rows up to this step, and those of any mismatch.
  AuditLog(const std::filesystem::path& path, std::int64_t step);

  void append(std::int64_t step, const std::map<std::string, Counts>& counts);

  const StepLog& log() const { return log_; }

 private:
  StepLog log_;
};

struct AuditTotals {
  std::int64_t steps = 0;  // in which anything was audited
  Counts all;
  std::map<std::string, Counts> by_stage;
  std::map<std::string, std::int64_t> steps_by_stage;
};

bool is_row_of_mismatch(std::string_view row);

// All zero if there is no such file.
AuditTotals read_audit_log(const std::filesystem::path& path,
                           std::int64_t last_step = std::numeric_limits<std::int64_t>::max());

}  // namespace bettong::app::audit
