// The error norms of one output against an exact solution.
#pragma once

#include "app/commands/any_output.hpp"
#include "app/commands/solutions.hpp"

namespace bettong::app {

// Means over the leaf cells, weighted by their volume.
struct VariableError {
  std::string name;
  double l1 = 0, l2 = 0, linf = 0;
  double size = 0;                        // of the exact value, or of the exact vector that it is a part of
  bool is_rounding = false;               // the precision of the file accounts for much of the error
  std::vector<double> values{}, exact{};  // at ExactErrors::places

  double relative_l1() const { return l1 == 0 ? 0 : l1 / size; }
};

struct ExactErrors {
  std::string path, parameters;
  bool is_spherical = false;
  Real3 origin;
  std::int64_t cells = 0;
  double dx = 0;               // the mean along the solution
  std::vector<double> places;  // of a sample of the cells, for a figure
  std::vector<VariableError> variables;
  std::vector<std::string> absent;  // variables that the solution has and the file lacks
  io::Notices notices;
};

ExactErrors errors_against_exact(const std::filesystem::path& path, SolutionOptions options);

}  // namespace bettong::app
