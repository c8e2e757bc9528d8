// A plotfile's magnetic field on any mesh within its domain, without divergence.
#pragma once

#include "core/settings.hpp"
#include "io/snapshot/plotfile.hpp"
#include "physics/magnetic/projection.hpp"

namespace bettong::io {

struct StoredField {
  physics::MeshField faces;
  double change = 0;  // of the field at the centres, as a share of its root mean square
};

// Reads the field of the whole mesh. Takes the file's faces where it has those of a cell, and its centres elsewhere.
StoredField read_field(const Plotfile& file, const Settings& settings, const BlockTree& tree);

}  // namespace bettong::io
