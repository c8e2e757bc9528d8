// Radiation on a CPU, with explicit vectors.
#include "gpu/mesh/cell_packs.hpp"
#include "gpu/radiation/light_sweep.hpp"
#include "gpu/runtime/pack_tally.hpp"

namespace bettong::gpu::simd {
namespace {

using Beam = physics::Beam<Pack>;
using Closure = physics::Closure<Pack>;

bool light_arrives(const LightSweep& sweep, int slot, int group) {
  const int size = sweep.mesh.size;
  for (int face = 0; face < faces; ++face) {
    const int axis = axis_of(face);
    const std::int64_t origin = sweep.origin(slot, axis, outward_of(face));
    if (origin == from_nowhere) continue;
    const Region& beyond = sweep.from.beyond[faces * slot + face];
    for (int b = 0; b < size; ++b) {
      const Int3 cell = cell_at_face({0, b, 0}, face, size);
      const double* row = origin == from_cells
                              ? &beyond.at(sweep.from.data, cell + step_of(face))[sweep.kernel.light.beam(group)]
                              : &sweep.on(origin, axis, cell)[physics::beam_components * group];
      const int stride = origin == from_cells && axis == 0 ? beyond.stride.y : 1;
      // What finer cells send may round to no photons, and still have a flux.
      for (int n = 0; n < (origin == from_cells ? 1 : physics::beam_components); ++n)
        for (int a = 0; a < size; ++a)
          if (row[n * size + a * stride] != 0) return true;
    }
  }
  return false;
}

// Each cell's closure serves its six neighbours, so those of three planes are kept, with a ring of ghost cells.
template <int N>
class BlockSweep {
 public:
  BlockSweep(const LightSweep& sweep, int slot, int group)
      : sweep_(sweep), slot_(slot), group_(group), first_(sweep.kernel.light.beam(group)) {
    for (int face = 0; face < faces; ++face) origins_[face] = sweep.origins[faces * slot + face];
    is_open_ = std::count(origins_, origins_ + faces, from_nowhere) > 0;
  }

  // Returns the largest rise of x, and whether any light is left.
  std::pair<double, bool> run() {
    Pack rise(0), most(0);
    load_plane(-1);
    load_plane(0);
    for (int z = 0; z < N; ++z) {
      load_plane(z + 1);
      for (int y = 0; y < N; ++y) {
        const Row own = row_at(y, z),
                  beside[] = {row_at(y - 1, z), row_at(y + 1, z), row_at(y, z - 1), row_at(y, z + 1)};
        const Beam ends[] = {end_of_row(-1, y, z), end_of_row(1, y, z)};
        for (int x = 0; x < N; x += width) most = maximum(most, update({x, y, z}, own, beside, ends, rise));
      }
    }
    return {rise.largest(), most.largest() > 0};
  }

 private:
  struct Row {
    const double* beams;
    int stride;
    const double* closures;

    BETTONG_INLINE Beam beam(int x) const {
      return Beam::of([&](int n) BETTONG_INLINE_LAMBDA { return Pack::load(beams + n * stride + x); });
    }
    BETTONG_INLINE Beam sent(int x, int axis, double side) const {
      return physics::sent(beam(x), Closure{Pack::load(closures + x), Pack::load(closures + N + x)}, axis, side);
    }
  };

  BETTONG_INLINE double* closures_at(int y, int z) { return closures_[(z + 3) % 3][y + 1]; }

  BETTONG_INLINE Row row_at(int y, int z) {
    const ConstCellValues cells = sweep_.from.near(slot_, {0, y, z});
    return {&cells[first_], static_cast<int>(cells.stride), closures_at(y, z)};
  }

  void load_plane(int z) {
    const int margin = z >= 0 && z < N ? 1 : 0;
    for (int y = -margin; y < N + margin; ++y) {
      const Row row = row_at(y, z);
      for (int x = 0; x < N; x += width) {
        const Closure closure = physics::closure_of(row.beam(x));
        closure.isotropic.store(closures_at(y, z) + x);
        closure.directed.store(closures_at(y, z) + N + x);
      }
    }
  }

  // What comes into a row through a face of the block across x, in all lanes.
  BETTONG_INLINE Beam end_of_row(int outward, int y, int z) const {
    const std::int64_t origin = origins_[outward > 0 ? 1 : 0];
    if (origin == from_nowhere) return physics::darkness<Pack>();
    const Int3 cell{outward < 0 ? -1 : N, y, z};
    const ConstCellValues values = origin == from_cells ? sweep_.from.near(slot_, cell) : sweep_.on(origin, 0, cell);
    const int first = origin == from_cells ? first_ : physics::beam_components * group_;
    auto u = physics::Beam<double>::of([&](int n) BETTONG_INLINE_LAMBDA { return values[first + n]; });
    if (origin == from_cells) u = physics::sent(u, 0, -outward);
    return {u.N, {u.G.x, u.G.y, u.G.z}};
  }

  template <int First>
  BETTONG_INLINE static Beam window(const Beam& a, const Beam& b) {
    return {Pack::window<First>(a.N, b.N),
            {Pack::window<First>(a.G.x, b.G.x), Pack::window<First>(a.G.y, b.G.y), Pack::window<First>(a.G.z, b.G.z)}};
  }

  BETTONG_INLINE Pack update(const Int3& cell, const Row& own, const Row (&beside)[4], const Beam (&ends)[2],
                             Pack& rise) const {
    const int x = cell.x;
    const auto is_at_face = [&](int axis, int outward) BETTONG_INLINE_LAMBDA {
      return cell[axis] == (outward < 0 ? 0 : N - (axis == 0 ? width : 1));
    };
    const auto incoming = [&](int axis, int outward) BETTONG_INLINE_LAMBDA {
      const int face = 2 * axis + (outward > 0 ? 1 : 0);
      if (axis == 0) {
        if (!is_at_face(0, outward)) return own.sent(x + outward, 0, -outward);
        return outward < 0 ? window<width - 1>(ends[0], own.sent(x, 0, 1)) : window<1>(own.sent(x, 0, -1), ends[1]);
      }
      if (origins_[face] == from_cells || !is_at_face(axis, outward)) return beside[face - 2].sent(x, axis, -outward);
      if (origins_[face] == from_nowhere) return physics::darkness<Pack>();
      const CellValues mean = sweep_.on(origins_[face], axis, cell);
      return Beam::of([&](int n)
                          BETTONG_INLINE_LAMBDA { return Pack::load(&mean[physics::beam_components * group_ + n]); });
    };
    const auto is_open = [&](int axis, int outward) BETTONG_INLINE_LAMBDA {
      const Pack open(origins_[2 * axis + (outward > 0 ? 1 : 0)] == from_nowhere && is_at_face(axis, outward) ? 1 : 0);
      if (axis != 0) return open;
      return outward < 0 ? Pack::window<width - 1>(open, 0) : Pack::window<1>(0, open);
    };
    const physics::LightSubsteps& kernel = sweep_.kernel;
    const Cells work = cells_at(sweep_.work, slot_, cell);
    const Beam u = own.beam(x);
    if (const int escaped = kernel.light.transient + physics::lit::escaped; is_open_)
      work.store(escaped, work[escaped] + escaping(u, courant_, is_open));
    const Beam left = kernel.absorb(group_, sweep_.substep, transported(u, courant_, incoming),
                                    cells_at(sweep_.gas, slot_, cell), work, rise);
    left.store(cells_at(sweep_.to, slot_, cell), first_);
    return left.N;
  }

  const LightSweep sweep_;  // a copy cannot alias the cells
  const int slot_, group_, first_;
  const double courant_ = sweep_.kernel.courant(sweep_.mesh.dx(slot_));
  std::int64_t origins_[faces];
  bool is_open_;
  alignas(64) double closures_[3][N + 2][2 * N];
};

}  // namespace

void begin_light(const physics::BeginLight& kernel, BlockField gas, BlockField work, int slot) {
  const physics::BeginLight own = kernel;
  struct {
  } no_books;
  for_each_pack(gas, slot, [&](const Cells& u, const Int3& index) BETTONG_INLINE_LAMBDA {
    own.change<Pack>(u, cells_at(work, slot, index), 0, no_books);
  });
}

void end_light(const physics::EndLight& kernel, BlockField gas, BlockField work, int slot, double volume,
               std::int64_t* books) {
  const physics::EndLight own = kernel;
  const int entry = slot_of(own.light.entry, 0), gauge = slot_of(Gauge::photons_to_hydrogen);
  struct {
    PackTally<column::conserved> of_entry;
    PackTally<3> of_photons;
    int first_gauge;

    BETTONG_INLINE void add(int place, const Pack& term) {
      place < first_gauge ? of_entry.add(place, term) : of_photons.add(place, term);
    }
  } tally{PackTally<column::conserved>(books + entry * repro::total_bins, entry),
          PackTally<3>(books + gauge * repro::total_bins, gauge), gauge};
  for_each_pack(gas, slot, [&](const Cells& u, const Int3& index) BETTONG_INLINE_LAMBDA {
    own.change<Pack>(u, cells_at(work, slot, index), volume, tally);
  });
}

bool any_above_zero(const BlockField& values, int slot, int component) {
  Pack most(0);
  for_each_pack(values, slot,
                [&](const Cells& u, const Int3&) BETTONG_INLINE_LAMBDA { most = maximum(most, u[component]); });
  return most.largest() > 0;
}

double sweep_light(const LightSweep& sweep, int slot, int group, BlockLight& known) {
  if (!known.is_lit && !known.has_sources && !light_arrives(sweep, slot, group)) {
    if (!std::exchange(known.spare_is_dark, true))
      for_each_pack(sweep.to, slot, [&](const Cells& u, const Int3&) BETTONG_INLINE_LAMBDA {
        physics::darkness<Pack>().store(u, sweep.kernel.light.beam(group));
      });
    return 0;
  }
  const auto [rise, is_lit] =
      with_block_size(sweep.mesh.size, [&](auto size) { return BlockSweep<size>(sweep, slot, group).run(); });
  known.spare_is_dark = !std::exchange(known.is_lit, is_lit);
  return rise;
}

}  // namespace bettong::gpu::simd
