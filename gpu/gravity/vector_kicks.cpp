#include "gpu/gravity/vector_kernels.hpp"
#include "gpu/mesh/cell_packs.hpp"
#include "gpu/runtime/pack_tally.hpp"
#include "physics/gravity/gravity.hpp"

namespace bettong::gpu::simd {

void kick_block(const BlockField& gas, const BlockField& acceleration, int slot, const GasSettings& settings,
                double volume, double dt, std::int64_t* entry) {
  PackTally<column::conserved> tally(entry);
  for_each_pack(gas, slot, [&](const Cells& u, const Int3& index) {
    const physics::Kick<Pack> kick(u[field::density], u.vector(field::momentum),
                                   cells_at(acceleration, slot, index).vector(0), dt, settings);
    const auto gain = [&](int n, const Pack& amount) {
      u.store(n, u[n] + amount);
      tally.add(n, volume * amount);
    };
    for (int axis = 0; axis < 3; ++axis) gain(field::momentum + axis, kick.momentum[axis]);
    gain(field::energy, kick.energy);
  });
}

}  // namespace bettong::gpu::simd
