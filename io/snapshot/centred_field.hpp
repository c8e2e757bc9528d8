// The magnetic field at the centres of any code's plotfile, in gauss.
#pragma once

#include "io/snapshot/plotfile.hpp"

namespace bettong::io {

class CentredField {
 public:
  // Throws InputError if the file has only some components.
  explicit CentredField(const Plotfile& file);

  bool exists() const { return !sources_.empty(); }
  const std::vector<int>& sources() const { return sources_; }

  // As [axis][z][y][x]; zeros if there is none. Throws InputError for a value that is not finite.
  std::vector<double> read(int level, const Box& part) const;

 private:
  const Plotfile& file_;
  std::vector<int> sources_;
};

// Per volume.
double energy_of_field(const Real3& gauss);

}  // namespace bettong::io
