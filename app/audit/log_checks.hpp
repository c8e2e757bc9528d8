// Compares the logs and the summary of a run with its snapshots.
#pragma once

#include "app/audit/folder_check.hpp"

namespace bettong::app::audit {

// `whole` are those of the run's snapshots that could be read, in order.
void check_logs(const RunFolder& folder, const std::vector<const SnapshotCheck*>& whole, RunCheck& run);

// Also finds what made the run, and whether it finished.
void check_summary(const RunFolder& folder, RunCheck& run);

}  // namespace bettong::app::audit
