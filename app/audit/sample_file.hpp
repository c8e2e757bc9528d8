// The file that a mismatch leaves: a sample with its case and its part of the tree. docs/audit.md has the format.
#pragma once

#include <filesystem>

#include "app/audit/sample.hpp"
#include "app/run/case.hpp"

namespace bettong::app::audit {

struct ActionCall {
  std::string name;
  double time = 0, dt = 0;
  std::int64_t interactions = 0;  // so far
};

struct Finding {
  std::int64_t step;  // from one, as in messages
  int rank;
  std::string device;
  ActionCall action;
  Sample sample;
  BlockTree before, after;
};

// "hydro on rank 3 (its device): ... is ..., and the reference engine finds ..."
std::string describe(const Finding& finding, const Mismatch& mismatch);

void write_finding(const std::filesystem::path& path, const Finding& finding, const Case& the_case);

struct StoredFinding {
  Case the_case;
  Finding finding;
  std::string made_by;
};

// Throws InputError if the file is damaged, or of another edition.
StoredFinding read_finding(const std::filesystem::path& path);

}  // namespace bettong::app::audit
