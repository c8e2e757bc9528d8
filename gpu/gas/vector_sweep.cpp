// Streams a block plane by plane through a ring of primitives that fits the cache. Every face value and flux is
// computed once: the y and z sweeps carry theirs to the next row or plane.
#include "gpu/gas/row_fluxes.hpp"
#include "gpu/gas/vector_kernels.hpp"
#include "gpu/gas/vector_rows.hpp"
#include "gpu/mesh/cell_packs.hpp"

namespace bettong::gpu::simd {
namespace {

namespace primitive = physics::primitive;
namespace flux_slot = physics::flux_slot;
using physics::hydro_reach;

double* scratch(std::size_t count) {
  thread_local Scratch memory;
  return memory.reserve(count);
}

template <int N>
class BlockSweep {
 public:
  BlockSweep(const Sweep& sweep, int slot, double dx)
      : sweep_(sweep),
        gas_(sweep.gas),
        slot_(slot),
        dt_over_dx_(sweep.stage.dt / dx),
        variables_(primitive::first_scalar + gas_.scalars),
        fluxes_(physics::flux_count(gas_)),
        row_length_(variables_ * padded),
        carry_length_((2 * variables_ + fluxes_) * N),
        rows_(scratch(rows * row_length_ + (N + 1) * carry_length_ + 6 * fluxes_ * padded + 6 * padded) + padded),
        carries_(rows_ + rows * row_length_ + padded),
        row_fluxes_(gas_, dt_over_dx_, carries_ + (N + 1) * carry_length_) {
    double* next = carries_ + (N + 1) * carry_length_ + RowFluxes<N>::work_length;
    for (double** work : {&faces_, &left_, &right_, &flux_, &divergence_, &marks_})
      *work = std::exchange(next, next + fluxes_ * padded);
  }

  // The sweeps between two rows take so long that the hardware loses the streams, so each sweep fetches one ahead.
  int run() {
    const int ahead = N * sweep_.input.fields;  // one row
    for (int y = 0; y < N; ++y) {
      for (int z = -hydro_reach; z < 2; ++z) load_row(y, z);
      start<2>(y, 0);
    }
    for (int z = 0; z < N; ++z) {
      for (int n = 0; n < hydro_reach; ++n) {
        load_row(-1 - n, z);
        load_row(N + n, z);
      }
      start<1>(0, z);
      for (int y = 0; y < N; ++y) {
        load_row(y, z + hydro_reach);
        sweep_along_row(y, z, sweep_.input.near(slot_, {0, y, z + hydro_reach}).first + ahead);
        advance_to<1>(y + 1, z, sweep_.output(slot_, {0, y, z}).first + ahead);
        if (sweep_.stage.is_second) prefetch(sweep_.input(slot_, {0, y, z}).first);
        advance_to<2>(y, z + 1, sweep_.initial(slot_, {0, y, z}).first + ahead);
        update_row(y, z);
      }
    }
    return flags_;
  }

 private:
  static constexpr int padded = RowFluxes<N>::padded;
  static constexpr int ring_planes = 5;
  static constexpr int rows = ring_planes * N + 2 * hydro_reach;

  // What a sweep across rows keeps of the last row.
  struct Carry {
    double *face, *upper_state, *flux;
  };

  static void prefetch(const double* row) {
    for (int i = 0; i < field::first_scalar * N; i += 8) __builtin_prefetch(row + i, 0, 2);
  }

  double* row(int y, int z) const {
    if (y < 0 || y >= N)
      return rows_ + (ring_planes * N + (y < 0 ? y + hydro_reach : y - N + hydro_reach)) * row_length_;
    return rows_ + ((z + ring_planes) % ring_planes * N + y) * row_length_;
  }

  template <int Axis>
  Line line(int y, int z) const {
    const auto at = [&](int step) { return Axis == 1 ? row(y + step, z) : row(y, z + step); };
    return {at(-2), at(-1), at(0), at(1), at(2)};
  }

  template <int Axis>
  Carry carry(int y) const {
    double* first = carries_ + (Axis == 1 ? N : y) * carry_length_;
    return {first, first + variables_ * N, first + 2 * variables_ * N};
  }

  template <class Real, class Load, class Store>
  BETTONG_INLINE void to_primitives(Load load, Store store) const {
    const Real density = load(field::density);
    const Real per_density = 1 / density;
    store(primitive::density, density);
    for (int axis = 0; axis < 3; ++axis) store(primitive::velocity + axis, load(field::momentum + axis) * per_density);
    store(primitive::pressure, physics::pressure<Real>(density, load(field::internal_energy), gas_));
    for (int n = 0; n < gas_.scalars; ++n)
      store(primitive::first_scalar + n, load(field::first_scalar + n) * per_density);
  }

  void load_row(int y, int z) const {
    double* __restrict to = row(y, z);
    const double* __restrict from = sweep_.input.near(slot_, {0, y, z}).first;
    for (int i = 0; i < N; i += width)
      to_primitives<Pack>([&](int n) { return Pack::load(from + n * N + i); },
                          [&](int n, const Pack& value) { value.store(to + n * padded + i); });
    if (y < 0 || y >= N || z < 0 || z >= N) return;
    for (int side = 0; side < 2; ++side) {
      const int first = side == 0 ? -hydro_reach : N;
      const Region& region = sweep_.input.beyond[faces * slot_ + side];
      const ConstCellValues cells = region.at(sweep_.input.data, {first, y, z});
      for (int n = 0; n < sweep_.input.fields; ++n) __builtin_prefetch(&cells[n] + 2 * region.stride.y);
      for (int i = 0; i < hydro_reach; ++i)
        to_primitives<double>([&](int n) { return (&cells[n])[i]; },
                              [&](int n, double value) { to[n * padded + first + i] = value; });
    }
  }

  BETTONG_INLINE MarkRow marks_of(const Int3& first) const {
    const double* values = sweep_.marks.near(slot_, first).first;
    Pack largest(0);
    for (int i = 0; i < N; i += width) largest = maximum(largest, Pack::load(values + i));
    return {values, any(physics::is_near_shock(largest))};
  }

  // From the cell before the row to the one after it.
  BETTONG_INLINE MarkRow marks_with_ends(int y, int z) const {
    const MarkRow own = marks_of({0, y, z});
    marks_[0] = sweep_.marks.near(slot_, {-1, y, z})[0];
    marks_[N + 1] = sweep_.marks.near(slot_, {N, y, z})[0];
    const bool has_shock = own.has_shock || physics::is_near_shock(marks_[0]) || physics::is_near_shock(marks_[N + 1]);
    if (has_shock) std::copy_n(own.values, N, marks_ + 1);
    return {marks_, has_shock};
  }

  // Where the fluxes through a face of the block are wanted, the place for those of one row or cell.
  double* recorded(int face, const Int3& cell) const {
    const std::int64_t offset = sweep_.flux_offsets[faces * slot_ + face];
    if (offset == not_recorded) return nullptr;
    return face_region(offset, N, fluxes_).at(sweep_.recorded_fluxes, on_face(cell, axis_of(face))).first;
  }

  // Place i of the work rows stands for cell i - 1, and for the face below it in faces_ and above it in flux_.
  [[gnu::flatten, gnu::noinline]] void sweep_along_row(int y, int z, const double* wanted) const {
    const double* q = row(y, z) - 1;
    double* __restrict face = faces_, * __restrict left = left_, * __restrict right = right_, * __restrict flux = flux_;
    if (gas_.reconstruction == Reconstruction::ppm)
      for (int n = 0; n < variables_; ++n)
        for (int i = n * padded; i < n * padded + N + 3; i += width)
          RowFluxes<N>::upper_face(Pack(0), {nullptr, q - 2, q - 1, q, q + 1}, i).store(face + i);
    const MarkRow marks = marks_with_ends(y, z);
    const Line cells{q - 2, q - 1, q, q + 1, q + 2};
    row_fluxes_.template reconstruct<0, N + 2>(
        cells, marks, left, right + 1, wanted,
        [&](int n, int i, const auto& average) BETTONG_INLINE_LAMBDA {
          const double* lower = face + n * padded + i;
          return physics::ppm_edges(load_like(average, lower), average, load_like(average, lower + 1));
        },
        [&](int n, int i, const auto& lower, const auto& upper) BETTONG_INLINE_LAMBDA {
          lower.store(right + n * padded + i);
          upper.store(left + n * padded + i);
        });
    row_fluxes_.template solve<0, N + 1>(cells, left, right + 1, marks, {marks.values + 1, marks.has_shock},
                                         [&](int slot, int i, const auto& value)
                                             BETTONG_INLINE_LAMBDA { value.store(flux + slot * padded + i); });
    sweep_.note_flow(slot_, 0, {0, y, z}, flux + flux_slot::mass * padded, N + 1);
    for (int side = 0; side < 2; ++side)
      if (double* to = recorded(side, {0, y, z}))
        for (int slot = 0; slot < fluxes_; ++slot) to[slot * N] = flux[slot * padded + side * N];
  }

  // Reconstructs a row, which leaves the two states of the face below it in left_ and right_.
  template <int Axis>
  BETTONG_INLINE void reconstruct_across(const Line& q, const MarkRow& marks, const Carry& last,
                                         const double* wanted) const {
    double* __restrict face = last.face, * __restrict upper_state = last.upper_state;
    double* __restrict left = left_, * __restrict right = right_;
    row_fluxes_.template reconstruct<Axis, N>(
        q, marks, left, right, wanted,
        [&](int n, int i, const auto& average) BETTONG_INLINE_LAMBDA {
          const auto lower = load_like(average, face + n * N + i);
          const auto upper = RowFluxes<N>::upper_face(average, q, n * padded + i);
          upper.store(face + n * N + i);
          return physics::ppm_edges(lower, average, upper);
        },
        [&](int n, int i, const auto& lower, const auto& upper) BETTONG_INLINE_LAMBDA {
          load_like(upper, upper_state + n * N + i).store(left + n * padded + i);
          lower.store(right + n * padded + i);
          upper.store(upper_state + n * N + i);
        });
  }

  // Finds the fluxes through the face below a row, and adds the difference from the last ones to the divergence.
  template <int Axis>
  [[gnu::flatten, gnu::noinline]] void advance_to(int y, int z, const double* wanted) const {
    const Carry last = carry<Axis>(y);
    const MarkRow below = marks_of(Int3{0, y, z} - along(Axis, 1)), above = marks_of({0, y, z});
    reconstruct_across<Axis>(line<Axis>(y, z), above, last, wanted);
    double* __restrict last_flux = last.flux, * __restrict divergence = divergence_;
    const double* __restrict along_x = flux_;
    row_fluxes_.template solve<Axis, N>(
        line<Axis>(y, z), left_, right_, below, above, [&](int slot, int i, const auto& value) BETTONG_INLINE_LAMBDA {
          const int at = slot * padded + i;
          const auto so_far = Axis == 1 ? load_like(value, along_x + at + 1) - load_like(value, along_x + at)
                                        : load_like(value, divergence + at);
          (so_far + (value - load_like(value, last_flux + slot * N + i))).store(divergence + at);
          value.store(last_flux + slot * N + i);
        });
    sweep_.note_flow(slot_, Axis, {0, y, z}, last_flux + flux_slot::mass * N, N);
    const int place = Axis == 1 ? y : z;
    if (place == 0 || place == N)
      if (double* to = recorded(2 * Axis + (place == 0 ? 0 : 1), {0, y, z})) std::copy_n(last_flux, fluxes_ * N, to);
  }

  // Fills the carry up to the fluxes through the block's lower face.
  template <int Axis>
  [[gnu::flatten, gnu::noinline]] void start(int y, int z) const {
    const Line outside = Axis == 1 ? line<Axis>(-1, z) : line<Axis>(y, -1);
    const Carry first = carry<Axis>(y);
    if (gas_.reconstruction == Reconstruction::ppm)
      for (int n = 0; n < variables_; ++n)
        for (int i = 0; i < N; i += width)
          RowFluxes<N>::upper_face(Pack(0), {nullptr, outside.below2, outside.below, outside.centre, outside.above},
                                   n * padded + i)
              .store(first.face + n * N + i);
    reconstruct_across<Axis>(outside, marks_of(Int3{0, y, z} - along(Axis, 1)), first,
                             outside.centre);  // nothing is wanted from memory
    if (Axis == 2) load_row(y, 2);
    advance_to<Axis>(y, z, outside.centre);
  }

  [[gnu::flatten, gnu::noinline]] void update_row(int y, int z) {
    const double* __restrict initial_row = sweep_.initial(slot_, {0, y, z}).first;
    const double* __restrict input_row = sweep_.input(slot_, {0, y, z}).first;
    double* __restrict output_row = sweep_.output(slot_, {0, y, z}).first;
    const double* __restrict marks = sweep_.marks(slot_, {0, y, z}).first;
    const bool is_second = sweep_.stage.is_second;
    for (int i = 0; i < N; i += width) {
      const auto initial = [&](int n) { return Pack::load(initial_row + n * N + i); };
      const auto input = [&](int n) { return Pack::load(input_row + n * N + i); };
      const auto divergence = [&](int slot) { return Pack::load(divergence_ + slot * padded + i); };
      physics::Conserved<Pack> u = physics::advance_gas(initial, input, divergence, dt_over_dx_, is_second, gas_);
      if (gas_.is_isothermal()) {
        if (any(!physics::is_valid_isothermal(u))) flags_ |= block_flag::invalid;
      } else {
        const Mask trusted = physics::trusts_total_energy(Pack::load(marks + i));
        const Mask resolved = physics::synchronise_energies(u, gas_, trusted);
        if (any(!resolved)) flags_ |= block_flag::unresolved_heat;
        if (any(!physics::is_valid_ideal(u, resolved || !trusted))) flags_ |= block_flag::invalid;
      }
      store_advanced<N>(u, initial, input, divergence, dt_over_dx_, is_second, gas_, output_row + i);
    }
  }

  const Sweep& sweep_;
  const GasSettings gas_;
  const int slot_;
  const double dt_over_dx_;
  const int variables_, fluxes_, row_length_, carry_length_;
  double* const rows_;
  double* const carries_;
  const RowFluxes<N> row_fluxes_;
  double *faces_ = nullptr, *left_ = nullptr, *right_ = nullptr, *flux_ = nullptr, *divergence_ = nullptr,
         *marks_ = nullptr;
  int flags_ = 0;
};

}  // namespace

int pack_width() { return width; }

int sweep_block(const Sweep& sweep, int slot, double dx) {
  return with_block_size(sweep.input.size,
                         [&](auto size) { return BlockSweep<decltype(size)::value>(sweep, slot, dx).run(); });
}

}  // namespace bettong::gpu::simd
