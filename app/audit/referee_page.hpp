// The page that `bettong audit RUN` writes: one HTML file that needs nothing else.
#pragma once

#include "app/audit/audit_log.hpp"
#include "app/audit/stored_check.hpp"

namespace bettong::app::audit {

struct RunCheck {
  std::string name;
  std::vector<std::pair<std::string, std::string>> made_by;
  std::string the_case;  // of the last snapshot
  AuditTotals while_running;
  std::vector<SnapshotCheck> snapshots;
  std::vector<std::string> faults;    // those of the snapshots too
  std::vector<std::string> warnings;  // beside those of the snapshots
  std::vector<std::string> commands;
};

std::string referee_page(const RunCheck& run);

}  // namespace bettong::app::audit
