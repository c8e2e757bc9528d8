// The subcommands of `bettong`. Each returns its exit status, or throws InputError or RunError.
#pragma once

#include <filesystem>
#include <optional>

#include "app/run/engines.hpp"
#include "core/constants.hpp"
#include "io/snapshot/compare.hpp"

namespace bettong::app {

struct RunOptions {
  std::filesystem::path case_path;
  std::string output;  // empty: see RunFolder::default_for
  std::vector<std::string> overrides;
  std::string engine = "kokkos";
  std::string restart;  // a snapshot, "latest", or empty
  bool overwrite = false;
  bool dry_run = false;
};

int run_command(const RunOptions& options, const gpu::MpiRanks& ranks);
int print_case_command(const RunOptions& options);
int dry_run_command(const RunOptions& options, const gpu::MpiRanks& ranks);

struct ReproduceOptions {
  std::filesystem::path run;  // a folder or an archive
  std::string from, to;       // steps, snapshots or "start"; by default the first and the last
  std::string engine = "kokkos";
};

int reproduce_command(const ReproduceOptions& options, const gpu::MpiRanks& ranks);

// Before MPI starts. Does not return if all the chosen stretches are of one other edition, and its program is found.
void hand_over_older_run(const ReproduceOptions& options);

struct ArchiveOptions {
  std::filesystem::path run;
  std::filesystem::path output;    // empty: NAME.tar.gz in the working folder
  std::string snapshots = "none";  // or "last", or "all"
};

int archive_command(const ArchiveOptions& options, const gpu::MpiRanks& ranks);

struct AuditOptions {
  std::filesystem::path path;    // the folder of a run, or the file of a mismatch
  std::filesystem::path output;  // empty: audit.html in that folder
  int blocks = 3;
};

int audit_command(const AuditOptions& options, const gpu::MpiRanks& ranks);

struct DiffOptions {
  std::filesystem::path a, b;
  io::CompareOptions compare;
  bool json = false;
  std::optional<double> gamma{};  // of a file that has a pressure and states none
};

int diff_command(const DiffOptions& options);

// An exact solution and its parameters, in cgs.
struct SolutionOptions {
  std::string name;
  std::optional<double> time, from, to, density, sound_speed;
  double mass = constants::Msun;
  double age = 1e12;
  double gamma = 1.4;
  double energy = 0.851072;  // puts the Sedov shock at radius 1 at time 1
  double amplitude = 1e-6;
  double wavelength = 1;
  std::vector<double> left{1, 0, 1}, right{0.125, 0, 0.1};  // density, velocity, pressure
  int points = 201;
  std::vector<double> origin, direction{1, 0, 0};  // for a snapshot
  std::vector<double> across{};                    // the direction of a magnetised solution's y
  bool has_gamma = false;                          // gamma is the user's choice even where it is the default
};

struct CheckOptions {
  std::vector<std::filesystem::path> outputs;  // of one problem, at different resolutions
  std::optional<double> tolerance;             // of the finest one's relative L1 errors
  std::filesystem::path figure;
  bool json = false;
};

int exact_command(const SolutionOptions& options);
int check_command(const CheckOptions& options, const SolutionOptions& solution);
int check_command(const std::filesystem::path& path, const SolutionOptions& options, bool json);

// A run's folder stands for its last snapshot. Bettong's own snapshots are checked for damage.
io::Plotfile open_snapshot(std::filesystem::path path);

// Returns the leaf cells of the new snapshot.
std::int64_t resample(const std::filesystem::path& from, const std::filesystem::path& to, const gpu::MpiRanks& ranks);

int resample_command(const std::filesystem::path& from, const std::filesystem::path& to, const gpu::MpiRanks& ranks);
int info_command(const gpu::MpiRanks& ranks);
int parameters_command(bool markdown);
int rounding_command(int cells);

// Prints a text table of gas as JSON, for the readers in reports/bettong_verify/foreign.
int table_command(const std::filesystem::path& path);

struct VectorsOptions {
  std::filesystem::path folder = "vectors";
  std::string preset{};
  std::vector<std::string> overrides{};
  std::filesystem::path results{};  // a user's file or folder, to judge in place of writing
  double tolerance = 1e-9;
};

int vectors_command(const VectorsOptions& options);
int vectors_command(const std::filesystem::path& folder);

// Hands the process over to a module of reports/bettong_verify.
int python_command(const std::string& module, const std::vector<std::string>& arguments);

// The whole command line.
int run_command_line(int argc, char** argv);

}  // namespace bettong::app
