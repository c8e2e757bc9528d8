// A plotfile of any code as the start of a run.
#pragma once

#include "core/communicator.hpp"
#include "io/snapshot/start_file.hpp"
#include "io/snapshot/stored_gas.hpp"

namespace bettong::io {

// Of the finest, above the root, in factors of two.
int levels_of(const Plotfile& file);

// Those of its boxes, up to a level.
std::vector<RefinedRegion> regions_of(const Plotfile& file, int levels, const Geometry& geometry);

class StoredStart {
 public:
  // Reads the headers only. Throws InputError if the file does not fit the case.
  StoredStart(StartFile options, const Settings& settings, const std::vector<double>& concentrations, Notices& notices);

  const Plotfile& file() const { return file_; }
  double time() const { return options_.time.value_or(file_.time); }
  std::vector<RefinedRegion> regions() const { return regions_of(file_, options_.levels, settings_.mesh.geometry); }

  void read_gas(int level, const Box& box, double* values) const;

  // This rank's share. Collective.
  std::vector<Particle> read_particles(const Communicator& ranks, Notices& notices) const;

 private:
  bool takes(const ParticleSet& set) const;

  StartFile options_;
  const Settings& settings_;
  Plotfile file_;
  StoredGas gas_;
};

}  // namespace bettong::io
