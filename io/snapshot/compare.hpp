// Compares two plotfiles in bounded memory: every cell of every level, and particles by id.
#pragma once

#include <map>

#include "io/snapshot/plotfile.hpp"

namespace bettong::io {

// Two values agree if their bits do, or if they meet any tolerance that is given.
struct Tolerance {
  std::optional<double> absolute;
  std::optional<double> relative;  // to the larger of the two
  std::optional<std::uint64_t> ulps;
};

enum class Norm { l1, l2, linf };

struct CompareOptions {
  Tolerance tolerance;
  std::vector<std::string> fields;             // or particle sets, as named in either file; none: all
  std::map<std::string, std::string> renames;  // from a name in A to its name in B
  // With a limit, fields agree if their relative norm meets it, on any two meshes of one domain.
  std::optional<double> norm_limit{};
  Norm norm = Norm::l1;
};

// A value that differs.
struct Mismatch {
  int level = 0;
  Int3 cell;
  std::uint64_t id = 0;  // of a particle
  Real3 position;
  double a = 0, b = 0;
};

// The norms are of a - b: means over cells weighted by their volume, or over particles.
struct Difference {
  std::string name;
  bool of_particles = false;
  std::int64_t compared = 0, differing = 0, beyond_tolerance = 0;
  double l1 = 0, l2 = 0, linf = 0;
  double largest_value = 0;    // of |a|
  std::uint64_t max_ulps = 0;  // in single precision if either file is
  std::optional<Mismatch> first, worst;
  double size = 0;  // the mean of |a| and |b|, or the largest such mean among the components of its vector

  double relative(Norm norm) const;
};

struct Comparison {
  std::vector<std::string> structural;  // what one file has and the other lacks
  std::vector<Difference> differences;
  std::vector<std::string> notes{};  // how they were compared

  bool is_identical() const;
  bool agrees() const;
};

// Throws InputError if a chosen field is in neither file.
Comparison compare(const Plotfile& a, const Plotfile& b, const CompareOptions& options);

}  // namespace bettong::io
