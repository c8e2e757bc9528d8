// The subcommands of `bettong`. Each returns its exit status, or throws InputError or RunError.
#pragma once

#include <filesystem>
#include <optional>

#include "gpu/mpi_ranks.hpp"
#include "io/snapshot/compare.hpp"

namespace bettong::app {

struct RunOptions {
  std::filesystem::path case_path;
  std::string output;  // empty: see RunFolder::default_for
  std::vector<std::string> overrides;
  std::string engine = "kokkos";
  std::string restart;  // a snapshot, "latest", or empty
  bool overwrite = false;
};

int run_command(const RunOptions& options, const gpu::MpiRanks& ranks);

struct DiffOptions {
  std::filesystem::path a, b;
  io::CompareOptions compare;
  bool json = false;
};

int diff_command(const DiffOptions& options);
int info_command(const gpu::MpiRanks& ranks);
int parameters_command(bool markdown);

// What is wrong with the arithmetic of the host or the device, or nothing.
std::string arithmetic_fault();

// The whole command line.
int run_command_line(int argc, char** argv);

}  // namespace bettong::app
