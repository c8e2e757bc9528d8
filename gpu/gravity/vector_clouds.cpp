#include "gpu/gravity/vector_clouds.hpp"

#include "gpu/runtime/pack_tally.hpp"
#include "physics/gravity/cloud_in_cell.hpp"

namespace bettong::gpu::simd {

void place_clouds(const LeafView& mesh, int slot, const ParticleView& particles, CloudBatch& batch) {
  const Geometry geometry = mesh.geometry;
  const BlockInfo block = mesh.blocks[slot];
  const double refinement = 1 << block.level, side = mesh.size + 2;
  for (int i = 0; i < batch.count; i += width) {
    Pack share[3][2], corner(0);
    Mask is_wider = corner < 0;
    for (int axis = 2; axis >= 0; --axis) {
      const Pack position = Pack::load_up_to(batch.count - i, particles.reals[axis] + batch.first + i);
      const Pack in_cells = refinement * ((position - geometry.lower[axis]) / geometry.dx);
      const Pack host = minimum(round_down(in_cells), Pack(geometry.box(block.level).end[axis] - 1));
      const Pack fraction = minimum(in_cells - host, Pack(1 - 0x1p-53));
      const Pack to_first = select(fraction < 0.5, Pack(-1), Pack(0));
      is_wider = is_wider || (fraction < 0.5 && fraction + 0.5 >= 1);
      for (int n = 0; n < 2; ++n) share[axis][n] = physics::cloud_share((to_first + (n + 0.5)) - fraction);
      corner = side * corner + (host + to_first - (block.first_cell[axis] - 1));
    }
    select(is_wider, Pack(-1), corner).store(batch.corner + i);
    for (int octant = 0; octant < 8; ++octant) {
      const Int3 n = octant_offset(octant);
      (share[0][n.x] * share[1][n.y] * share[2][n.z]).store(batch.weight[octant] + i);
    }
  }
}

bool add_to_eight_sums(double* words, const std::int64_t* sums, double* terms) {
  Pack left(0);
  for (int first = 0; first < 8; first += width) {
    const auto sum_of = [&](int lane) BETTONG_INLINE_LAMBDA { return words + repro::exact_words * sums[first + lane]; };
    Pack term = Pack::of_lanes([&](int lane) BETTONG_INLINE_LAMBDA { return terms[first + lane]; });
    for (int word = 0; word < 2; ++word) {
      const Pack old = Pack::of_lanes([&](int lane) BETTONG_INLINE_LAMBDA { return sum_of(lane)[word]; }),
                 sum = old + term;
      term = repro::addition_error(old, term, sum);
      for (int lane = 0; lane < width; ++lane) sum_of(lane)[word] = sum.lane(lane);
    }
    term.store(terms + first);
    left = maximum(magnitude(term), left);
  }
  return any(left > 0);
}

void kick_clouds(const ParticleView& particles, std::int64_t first, std::int64_t end, const double* accelerations,
                 bool spares_sinks, double dt, std::int64_t* entry) {
  PackTally<column::conserved> tally(entry, slot_of(Entry::gravity, 0));
  for (std::int64_t i = first; i < end; i += width) {
    const int count = static_cast<int>(std::min<std::int64_t>(width, end - i));
    const auto column = [&](int real) { return particles.reals[real] + i; };
    const auto real = [&](int n) { return Pack::load_up_to(count, column(n)); };
    const auto g = [&](int axis) BETTONG_INLINE_LAMBDA {
      return Pack::of_lanes([&](int lane) BETTONG_INLINE_LAMBDA {
        const bool rests = lane >= count || (spares_sinks && particles.kinds[i + lane] == Kind::sink);
        return rests ? 0 : accelerations[3 * (i + lane) + axis];
      });
    };
    Vec3<Pack> velocity{real(3), real(4), real(5)};
    physics::kick_particle(velocity, real(6), Vec3<Pack>{g(0), g(1), g(2)}, dt, tally);
    for (int axis = 0; axis < 3; ++axis) {
      if (count >= width) velocity[axis].store(column(3 + axis));
      for (int lane = 0; count < width && lane < count; ++lane) column(3 + axis)[lane] = velocity[axis].lane(lane);
    }
  }
}

}  // namespace bettong::gpu::simd
