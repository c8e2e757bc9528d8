// Checks that the snapshots, logs and summary in a folder are of one run, and finds how that run ended.
#pragma once

#include "app/audit/audit_log.hpp"
#include "app/audit/stored_check.hpp"
#include "app/run/folder.hpp"

namespace bettong::app::audit {

// One of the cases that a run had.
struct CaseOfRun {
  std::string steps;
  int edition = 0;
  std::vector<std::string> changes;  // how it came about
  std::string text;
};

struct RunCheck {
  std::string name;
  std::vector<std::pair<std::string, std::string>> made_by;
  std::optional<Lineage> lineage;  // the fullest that agrees with the last snapshot
  std::vector<CaseOfRun> cases;
  AuditTotals while_running;
  std::vector<SnapshotCheck> snapshots;
  std::vector<std::string> faults;     // those of the snapshots too
  std::vector<std::string> warnings;   // likewise
  std::vector<std::string> unchecked;  // what could not be checked in this folder
  std::vector<std::string> logs;       // those that agree with a snapshot's hash
  std::string ending;                  // empty if the run reached its end
  std::vector<std::string> commands;

  std::string verdict() const;
};

// The folder has snapshots. `blocks` is as for check_snapshot, and `on_snapshot` hears of each as it is done.
RunCheck check_folder(const RunFolder& folder, int blocks, const gpu::MpiRanks& ranks,
                      const std::function<void(const SnapshotCheck&)>& on_snapshot);

}  // namespace bettong::app::audit
