#include "gpu/gravity/vector_kernels.hpp"
#include "gpu/mesh/cell_packs.hpp"
#include "gpu/runtime/pack_tally.hpp"
#include "physics/gravity/gravity.hpp"
#include "physics/gravity/work.hpp"

namespace bettong::gpu::simd {

void kick_block(BlockField gas, BlockField acceleration, BlockField excess, int slot, GasSettings settings,
                double volume, double dt, std::int64_t* entry) {
  PackTally<column::conserved> tally(entry);
  for_each_pack(gas, slot, [&](const Cells& u, const Int3& index) BETTONG_INLINE_LAMBDA {
    const physics::Kick<Pack> kick(u[field::density], u.vector(field::momentum),
                                   cells_at(acceleration, slot, index).vector(0), dt, settings);
    const auto gain = [&](int n, const Pack& amount) BETTONG_INLINE_LAMBDA {
      u.store(n, u[n] + amount);
      tally.add(n, volume * amount);
    };
    for (int axis = 0; axis < 3; ++axis) gain(field::momentum + axis, kick.momentum[axis]);
    if (settings.is_isothermal()) return;
    gain(field::energy, kick.energy);
    if (excess.data == nullptr) return;
    const Cells owed = cells_at(excess, slot, index);
    owed.store(0, owed[0] - kick.energy);
  });
}

void mark_falling_block(BlockField marks, BlockField gas, PaddedField potential, int slot, double dx,
                        GasSettings settings) {
  const Int3 stride = potential.stride();
  for_each_pack(gas, slot, [&](const Cells& u, const Int3& index) BETTONG_INLINE_LAMBDA {
    const double* own = &potential(slot, index);
    const Cells mark = cells_at(marks, slot, index);
    const auto around = [&](const Int3& step) BETTONG_INLINE_LAMBDA { return Pack::load(own + dot(stride, step)); };
    mark.store(0, physics::mark_in_potential<Pack>(mark[0], u, around, dx, settings));
  });
}

void settle_block(const WorkFields& fields, int slot, double dx, const GasSettings& gas, std::int64_t* books) {
  struct {
    PackTally<1> of_work;
    BETTONG_INLINE void add(int /*slot*/, const Pack& term) { of_work.add(0, term); }
  } tally{PackTally<1>(books + slot_of(Entry::gravity, column::energy) * repro::total_bins)};
  const WorkFields own = fields;  // a local copy cannot alias the gas
  const Int3 stride = own.potential.stride();
  for_each_pack(own.gas, slot, [&](const Cells& u, const Int3& index) BETTONG_INLINE_LAMBDA {
    const double* potential = &own.potential(slot, index);
    physics::settle_cell(
        u, cells_at(own.excess, slot, index)[0], cells_at(own.marks, slot, index)[0],
        [&](int axis, int side)
            BETTONG_INLINE_LAMBDA { return Pack::load(&own.moved(slot, axis, index + along(axis, side))); },
        [&](const Int3& step) BETTONG_INLINE_LAMBDA { return Pack::load(potential + dot(stride, step)); }, dx, gas,
        tally);
  });
}

}  // namespace bettong::gpu::simd
