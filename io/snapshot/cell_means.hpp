// The means of a plotfile's leaf cells over the cells of another mesh on the same domain.
#pragma once

#include "io/snapshot/plotfile.hpp"

namespace bettong::io {

// For a box of a mesh with `cells` along each axis, by Box::offset. Leaves count by the volume that they overlap.
std::vector<double> means_over(const Plotfile& file, int field, const Int3& cells, const Box& box);

}  // namespace bettong::io
