// Moves whole blocks between the host, as [field][z][y][x], and a BlockField.
#pragma once

#include "core/engine.hpp"
#include "gpu/mesh/mesh.hpp"

namespace bettong::gpu {

void write_block(const BlockField& to, int slot, const double* values);
void read_block(const BlockField& from, int slot, double* values);

// The means of the children of this rank's split nodes, in slots counted from the first split node.
DeviceArray<double> restrict_to_split_nodes(const Mesh& mesh, const BlockField& leaves);

}  // namespace bettong::gpu
