// Marks the cells of a block, streaming it through a ring of five planes of flow samples.
#include <vector>

#include "gpu/gas/vector_kernels.hpp"
#include "gpu/mesh/cell_packs.hpp"

namespace bettong::gpu::simd {

namespace {

using physics::FlowSample;

template <int N>
class BlockMarks {
 public:
  BlockMarks(const Sweep& sweep, int slot) : input_(sweep.input), marks_(sweep.marks), gas_(sweep.gas), slot_(slot) {
    thread_local std::vector<double> memory(planes * plane_length + padded);
    ring_ = memory.data() + reach;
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
  static constexpr int padded = N + 2 * reach, row_length = 5 * padded, plane_length = padded * row_length;

  double* row(int y, int z) const { return ring_ + (z + planes) % planes * plane_length + (y + reach) * row_length; }

  template <class Real, class Store>
  BETTONG_INLINE static void spread(const FlowSample<Real>& sample, Store store) {
    store(0, sample.velocity.x);
    store(padded, sample.velocity.y);
    store(2 * padded, sample.velocity.z);
    store(3 * padded, sample.volume);
    store(4 * padded, sample.pressure);
  }

  void load_row(int y, int z) const {
    double* __restrict to = row(y, z);
    const double* __restrict from = input_.near(slot_, {0, y, z}).first;
    for (int x = 0; x < N; x += width)
      spread(physics::flow_sample<Pack>([&](int n) { return Pack::load(from + n * N + x); }, gas_),
             [&](int at, const Pack& value) { value.store(to + at + x); });
    if (y < 0 || y >= N || z < 0 || z >= N) return;
    for (const int first : {-reach, N}) {
      const ConstCellValues cells = input_.beyond[faces * slot_ + (first < 0 ? 0 : 1)].at(input_.data, {first, y, z});
      for (int i = 0; i < reach; ++i)
        spread(physics::flow_sample<double>([&](int n) { return (&cells[n])[i]; }, gas_),
               [&](int at, double value) { to[at + first + i] = value; });
    }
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
