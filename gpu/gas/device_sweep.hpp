// A hydro stage in the shape of a device: one thread finds the fluxes of each face, and then one updates each cell.
#pragma once

#include "gpu/gas/sweep.hpp"
#include "gpu/mesh/mesh.hpp"

namespace bettong::gpu {

// The lists of fluxes of a batch of blocks, as [flux slot][FaceField].
struct StoredFluxes {
  FaceField first;
  std::int64_t stride;

  BETTONG_INLINE CellValues operator()(int item, int axis, const Int3& cell) const {
    return {&first(item, axis, cell), stride};
  }
};

// find(slots, blocks, fluxes) fills lists of `list_length` fluxes for each batch, whose cells are then updated.
void sweep_in_batches(const Mesh& mesh, const Sweep& sweep, const DeviceArray<int>& slots, int list_length,
                      DeviceArray<double>& fluxes, int* flags,
                      const std::function<void(const int*, std::size_t, const StoredFluxes&)>& find);

// For the blocks in `slots`, whose block_flag bits it raises. `fluxes` is its work array.
void sweep_on_device(const Mesh& mesh, const Sweep& sweep, const DeviceArray<int>& slots, DeviceArray<double>& fluxes,
                     int* flags);

// Only the cells that have a face with a troubled cell. See physics/gas/fallback.hpp.
void redo_troubled_cells(const Mesh& mesh, const Sweep& sweep, const BlockField& troubled, int* flags);

}  // namespace bettong::gpu
