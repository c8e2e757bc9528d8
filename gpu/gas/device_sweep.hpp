// A hydro stage in the shape of a device: one thread finds the fluxes of each face, and then one updates each cell.
#pragma once

#include "gpu/gas/sweep.hpp"
#include "gpu/mesh/mesh.hpp"

namespace bettong::gpu {

// For the blocks in `slots`, whose block_flag bits it raises. `fluxes` is its work array.
void sweep_on_device(const Mesh& mesh, const Sweep& sweep, const DeviceArray<int>& slots, DeviceArray<double>& fluxes,
                     int* flags);

// Only the cells that have a face with a troubled cell, which takes first-order fluxes.
void redo_troubled_cells(const Mesh& mesh, const Sweep& sweep, const BlockField& troubled, int* flags);

}  // namespace bettong::gpu
