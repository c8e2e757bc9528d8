// Checks one snapshot on one core, a block at a time.
#pragma once

#include <filesystem>

#include "app/run/checkpoint.hpp"
#include "app/run/lineage.hpp"

namespace bettong::app::audit {

constexpr double largest_ledger_residual = 1e-10;

struct SnapshotCheck {
  std::string name;
  std::int64_t step = 0, cells = 0, particles = 0;
  double time = 0;
  int edition = 0;
  std::string digest{};
  double ledger_residual = 0;
  std::int64_t sampled_blocks = 0, sampled_cells = 0;
  Warnings warnings{};
  std::vector<std::string> faults{};
  Progress progress{};
  Tallies initial_totals{};
  double gas_mass = 0;
  std::string the_case{};
  std::optional<Lineage> lineage{};
};

// Its checksums, its digest, its ledger, and a step of `blocks` sampled parts on both engines.
SnapshotCheck check_snapshot(const std::filesystem::path& path, int blocks, const gpu::MpiRanks& ranks);

}  // namespace bettong::app::audit
