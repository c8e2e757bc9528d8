// The vector kernels of magnetised gas that need no fluxes.
#include "gpu/magnetic/sample_ring.hpp"
#include "gpu/magnetic/vector_kernels.hpp"

namespace bettong::gpu::simd {

namespace {

template <int N>
[[gnu::flatten]] void mark(const Sweep& sweep, int slot) {
  const GasSettings gas = sweep.gas;
  const SampleRing<N> ring(sweep.input, slot, gas, 0);
  for (int z = -2; z < 2; ++z)
    for (int y = 0; y < N; ++y) ring.load(y, z);
  for (int z = 0; z < N; ++z) {
    for (const int y : {-2, -1, N, N + 1}) ring.load(y, z);
    for (int y = 0; y < N; ++y) {
      ring.load(y, z + 2);
      const double* rows[3][5];
      for (int step = -2; step <= 2; ++step) {
        rows[0][step + 2] = ring.row(y, z) + step;
        rows[1][step + 2] = ring.row(y + step, z);
        rows[2][step + 2] = ring.row(y, z + step);
      }
      double* __restrict marks = sweep.marks(slot, {0, y, z}).first;
      Prefetch wanted{sweep.input.near(slot, {0, y, z + 2}).first + N * gas.all_fields()};
      for (int x = 0; x < N; x += width) {
        wanted.fetch(field::first_scalar + field::faces);
        physics::magnetised_mark<Pack>(
            [&](int axis, int step) BETTONG_INLINE_LAMBDA { return ring.sample(rows[axis][step + 2] + x); }, gas)
            .store(marks + x);
      }
    }
  }
}

// The centred fields of a row of cells, and of those across their faces.
template <int N>
class FieldsAround {
 public:
  BETTONG_INLINE FieldsAround(const BlockField& gas, int slot, const Int3& first) {
    const auto faces_of = [&](const Int3& cell) BETTONG_INLINE_LAMBDA {
      const ConstCellValues values = gas.near(slot, cell);
      return ConstCellValues{&values[gas.first_face()], values.stride};
    };
    own_ = faces_of(first).first;
    for (int side = 0; side < 2; ++side) ends_[side] = faces_of(first + along(0, side == 0 ? -1 : N));
    for (int face = 2; face < faces; ++face) rows_[face - 2] = faces_of(first + step_of(face)).first;
  }

  BETTONG_INLINE Vec3<Pack> at(int x) const { return of_row(own_ + x); }

  BETTONG_INLINE Vec3<Pack> beyond(int face, int x) const {
    if (face >= 2) return of_row(rows_[face - 2] + x);
    return physics::centred_field<Pack>([&](int n) BETTONG_INLINE_LAMBDA {
      const double* own = own_ + n * N + x;
      if (face == 0) return x > 0 ? Pack::load(own - 1) : Pack::window<width - 1>(ends_[0][n], Pack::load(own));
      return x + width < N ? Pack::load(own + 1) : Pack::window<1>(Pack::load(own), ends_[1][n]);
    });
  }

 private:
  BETTONG_INLINE static Vec3<Pack> of_row(const double* row) {
    return physics::centred_field<Pack>([&](int n) BETTONG_INLINE_LAMBDA { return Pack::load(row + n * N); });
  }

  const double *own_ = nullptr, *rows_[4] = {};
  ConstCellValues ends_[2] = {};
};

template <int N>
[[gnu::flatten]] int induce(const Sweep& sweep, const EdgeField& edges, int slot, double dx) {
  const GasSettings gas = sweep.gas;
  const double dt_over_dx = sweep.stage.dt / dx, weight = sweep.stage.flux_weight();
  const physics::Blend blend(sweep.stage);
  const int first_face = gas.fields();
  constexpr int strides[] = {1, N + 1, (N + 1) * (N + 1)};
  FinishedPacks finished(dt_over_dx);
  for (int z = 0; z < N; ++z)
    for (int y = 0; y < N; ++y) {
      const double* __restrict initial = &sweep.initial(slot, {0, y, z})[first_face];
      const double* __restrict input = &sweep.input(slot, {0, y, z})[first_face];
      const double* __restrict lowest = &edges(slot, 0, {0, y, z});
      const double* __restrict marks = sweep.marks(slot, {0, y, z}).first;
      const FieldsAround<N> fields(sweep.input, slot, {0, y, z});
      double* __restrict row = sweep.output(slot, {0, y, z}).first;
      for (int x = 0; x < N; x += width) {
        const Cells out{row + x, N};
        for (int n = 0; n < 2 * field::faces && x % 8 == 0; ++n) {  // the hardware loses streams that skip half a row
          const int ahead = 2 * gas.all_fields() * N + n % field::faces * N + x;
          __builtin_prefetch(n < field::faces ? input + ahead : initial + ahead, 0, 2);
          __builtin_prefetch(n < field::faces ? row + ahead : row + first_face * N + ahead, 0, 2);
        }
        physics::Conserved<Pack> u{out[field::density], out.vector(field::momentum), out[field::energy],
                                   out[field::internal_energy]};
        const auto edge = [&](int axis, int first, int second) BETTONG_INLINE_LAMBDA {
          return Pack::load(lowest + (axis * (N + 1) * strides[2] + first * strides[(axis + 1) % 3] +
                                      second * strides[(axis + 2) % 3] + x));
        };
        if (!gas.is_isothermal())
          u.energy = physics::after_poynting_flux(
              u.energy,
              [&](int face) BETTONG_INLINE_LAMBDA {
                return physics::poynting_flux_of_edges(face, edge, fields.at(x), fields.beyond(face, x));
              },
              weight * dt_over_dx);
        physics::induce(
            u, [&](int face) BETTONG_INLINE_LAMBDA { return Pack::load(initial + face * N + x); },
            [&](int face) BETTONG_INLINE_LAMBDA { return Pack::load(input + face * N + x); }, edge, dt_over_dx, blend,
            gas, [&](int face, const Pack& value) BETTONG_INLINE_LAMBDA { out.store(first_face + face, value); });
        if (gas.is_isothermal()) {
          finished.finish_isothermal(u);
          continue;
        }
        finished.finish_ideal(u, gas, Pack::load(marks + x));
        out.store(field::energy, u.energy);
        out.store(field::internal_energy, u.internal_energy);
      }
    }
  return finished.flags(gas);
}

}  // namespace

void mark_magnetised_block(const Sweep& sweep, int slot) {
  with_block_size(sweep.input.size, [&](auto size) { mark<decltype(size)::value>(sweep, slot); });
}

int induce_block(const Sweep& sweep, const EdgeField& edges, int slot, double dx) {
  return with_block_size(sweep.input.size,
                         [&](auto size) { return induce<decltype(size)::value>(sweep, edges, slot, dx); });
}

}  // namespace bettong::gpu::simd
