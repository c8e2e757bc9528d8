// Marks the cells of a block, streaming it through a ring of five planes of flow samples.

#include "gpu/gas/vector_kernels.hpp"
#include "gpu/gas/vector_rows.hpp"
#include "gpu/mesh/cell_packs.hpp"

namespace bettong::gpu::simd {

namespace {

using physics::FlowSample;

template <int N>
class BlockMarks {
 public:
  BlockMarks(const Sweep& sweep, int slot) : input_(sweep.input), marks_(sweep.marks), gas_(sweep.gas), slot_(slot) {
    thread_local Scratch memory;
    ring_ = memory.reserve(planes * plane_length + 8) + 8;
  }

  [[gnu::flatten]] void run() const {
    for (int z = -reach; z < reach; ++z)
      for (int y = 0; y < N; ++y) load_row(y, z);
    for (int z = 0; z < N; ++z) {
      for (const int y : {-2, -1, N, N + 1}) load_row(y, z);
      for (int y = 0; y < N; ++y) {
        load_row(y, z + reach);
        mark_row(y, z);
      }
    }
  }

 private:
  static constexpr int reach = 2, planes = 2 * reach + 1;
  static constexpr int padded = N + 8, row_length = 5 * padded, plane_length = (N + 2 * reach) * row_length;

  double* row(int y, int z) const { return ring_ + (z + planes) % planes * plane_length + (y + reach) * row_length; }

  // Memory is asked for the same row of the next plane.
  void load_row(int y, int z) const {
    if (z < (y < 0 || y >= N ? N : N + reach) - 1) {
      const double* next = input_.near(slot_, {0, y, z + 1}).first;
      for (int i = 0; i < field::first_scalar * N; i += 8) __builtin_prefetch(next + i, 0, 2);
    }
    load_padded_row<N, reach>(input_, slot_, y, z, row(y, z),
                              [&](auto zero, auto value, auto store) BETTONG_INLINE_LAMBDA {
                                const auto sample = physics::flow_sample<decltype(zero)>(value, gas_);
                                store_vector(store, 0, sample.velocity);
                                store(3, sample.volume);
                                store(4, sample.pressure);
                              });
  }

  void mark_row(int y, int z) const {
    const double* along_z[planes];
    for (int step = -reach; step <= reach; ++step) along_z[step + reach] = row(y, z + step);
    double* __restrict marks = marks_(slot_, {0, y, z}).first;
    for (int x = 0; x < N; x += width) {
      const auto sample = [&](int axis, int step) BETTONG_INLINE_LAMBDA {
        const double* q =
            x + (axis == 2 ? along_z[step + reach] : along_z[reach] + step * (axis == 1 ? row_length : 1));
        const auto at = [&](int n) BETTONG_INLINE_LAMBDA { return Pack::load(q + n * padded); };
        return FlowSample<Pack>{{at(0), at(1), at(2)}, at(3), at(4)};
      };
      physics::mark_of<Pack>(sample, gas_).store(marks + x);
    }
  }

  const BlockField input_, marks_;
  const GasSettings gas_;
  const int slot_;
  double* ring_ = nullptr;
};

}  // namespace

void mark_block(const Sweep& sweep, int slot) {
  with_block_size(sweep.input.size, [&](auto size) { BlockMarks<decltype(size)::value>(sweep, slot).run(); });
}

}  // namespace bettong::gpu::simd
