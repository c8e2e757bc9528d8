// Writes an engine's state as an AMReX plotfile. docs/snapshots.md describes the format.
#pragma once

#include <filesystem>
#include <map>

#include "core/engine.hpp"

namespace bettong::io {

struct SnapshotContents {
  std::int64_t step = 0;
  double time = 0;
  double gamma = 0;
  std::vector<std::string> fields;  // those of Engine::visit_blocks; the temperature is written after them
  std::function<double(ConstCellValues)> temperature;
  std::map<std::string, std::string> attachments;  // further files, by name; only the root's count
  bool with_spins = false;

  using Derived = std::vector<std::pair<std::string, std::function<double(ConstCellValues)>>>;
  Derived derived{};    // before the temperature. Like `fields`, they have physical_energy.
  Derived conserved{};  // after it. They see the engine's conserved energy.

  // If there are any, only these are written, in single precision. They see `fields`.
  Derived light{};
  bool only_sinks = false;
  std::vector<std::string> columns{};  // the particles' declared ones
};

// Collective. The folder appears under its name only once it is whole and on the disk. Its bytes do not depend on the
// number of ranks. Throws RunError on every rank if any cannot write.
void write_snapshot(const std::filesystem::path& path, Engine& engine, const SnapshotContents& contents);

}  // namespace bettong::io
