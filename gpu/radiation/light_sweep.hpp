// What one substep of radiation reads and writes.
#pragma once

#include "gpu/mesh/mesh.hpp"
#include "physics/radiation/light.hpp"

namespace bettong::gpu {

// In place of an offset: the light across a face is in a block or in ghost cells, or there is none.
constexpr std::int64_t from_cells = -1, from_nowhere = -2;

struct LightSweep {
  physics::LightSubsteps kernel;
  int substep;
  LeafView mesh;
  BlockField gas, work, from, to;
  const std::int64_t* origins;  // [slot][face]: where in `sent` the mean of what finer cells send lies
  double* sent;

  BETTONG_INLINE int components() const { return physics::beam_components * kernel.light.groups(); }
  BETTONG_INLINE std::int64_t origin(int slot, int axis, int outward) const {
    return origins[faces * slot + 2 * axis + (outward > 0 ? 1 : 0)];
  }
  BETTONG_INLINE CellValues on(std::int64_t offset, int axis, const Int3& cell) const {
    return face_region(offset, mesh.size, components()).at(sent, on_face(cell, axis));
  }
};

// What the CPU knows of one group in one block, so that it can pass darkness by.
struct BlockLight {
  bool has_sources = false, is_lit = false, spare_is_dark = false;
};

namespace simd {

// `books` are the bins of the ledger.
void begin_light(const physics::BeginLight& kernel, BlockField gas, BlockField work, int slot);
void end_light(const physics::EndLight& kernel, BlockField gas, BlockField work, int slot, double volume,
               std::int64_t* books);

bool any_above_zero(const BlockField& values, int slot, int component);

// Returns the largest rise of x. Afterwards `known` is as if the two arrays had changed places.
double sweep_light(const LightSweep& sweep, int slot, int group, BlockLight& known);

}  // namespace simd

}  // namespace bettong::gpu
