// A snapshot's magnetic field at twice its resolution, with the divergence that it had.
#pragma once

#include "core/settings.hpp"
#include "io/snapshot/plotfile.hpp"

namespace bettong::app {

// Sets the faces of a leaf of the finer mesh, whose values are as a CellSource fills them. `settings` are the finer
// ones.
void fill_finer_field(const io::Plotfile& snapshot, const Settings& settings, int level, const Box& box,
                      double* values);

}  // namespace bettong::app
