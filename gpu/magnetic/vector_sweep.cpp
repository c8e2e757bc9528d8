// Streams a block of magnetised gas row by row. Every face is solved once. A row's six faces then give its new gas and
// its twelve corner values, and those give the edges below it.
#include "gpu/magnetic/row_fluxes.hpp"
#include "gpu/magnetic/vector_kernels.hpp"

namespace bettong::gpu::simd {

namespace {

namespace flux_slot = physics::flux_slot;
using physics::hydro_reach;

template <int N>
class MagnetisedBlock {
 public:
  MagnetisedBlock(const MagneticSweep& whole, int slot, double dx)
      : sweep_(whole.gas),
        edges_(whole.edges),
        troubled_(whole.troubled),
        gas_(whole.gas.gas),
        slot_(slot),
        dt_over_dx_(whole.gas.stage.dt / dx),
        ring_(sweep_.input, slot, gas_, gas_.scalars, whole.gas.stage.on_cells_of(dx)),
        rows_(gas_, whole.gas.stage.on_cells_of(dx)) {
    const int list = (physics::flux_count(gas_) + physics::electric_slots) * padded;  // a state is no longer
    thread_local Scratch scratch;
    double* next = scratch.reserve((2 * N + 10) * list + 12 * (2 * N + 1) * padded + padded) + padded;
    const auto take = [&](int count) { return std::exchange(next, next + count); };
    for (Carry& carry : carries_) carry = {take(list), take(list)};
    for (double** work : {&lower_, &upper_, &along_x_, &spare_[0], &spare_[1], &ends_}) *work = take(list);
    corners_ = take(12 * (2 * N + 1) * padded);
  }

  void run() {
    for (int y = 0; y < N; ++y) {
      for (int z = -hydro_reach; z < 2; ++z) ring_.load(y, z);
      start(2, y, 0);
    }
    for (int z = 0; z < N; ++z) {
      for (int n = 0; n < hydro_reach; ++n) {
        ring_.load(-1 - n, z);
        ring_.load(N + n, z);
      }
      start(1, 0, z);
      for (int y = 0; y < N; ++y) {
        const ConstCellValues ahead = sweep_.input.near(slot_, {0, y, z + hydro_reach});
        __builtin_prefetch(sweep_.marks.near(slot_, {0, y, z + 1}).first);
        solve_along_row(y, z, {ahead.first}, {&ahead[field::first_scalar]});
        advance_to(1, y + 1, z, {sweep_.initial(slot_, {0, y, z}).first}, {sweep_.output(slot_, {0, y, z}).first});
        ring_.load(y, z + hydro_reach);
        advance_to(2, y, z + 1, {sweep_.input(slot_, {0, y, z}).first},
                   {&sweep_.input(slot_, {0, y, z})[gas_.fields()] + N * gas_.all_fields()});
        const double* const lists[faces] = {along_x_,           along_x_ + 1, spare_[0],
                                            carries_[N].fluxes, spare_[1],    carries_[y].fluxes};
        update_row(lists, y, z);
        find_corners(lists, y, z);
        find_edges<0>(y, z);
        find_edges<1>(y, z);
        find_edges<2>(y, z);
      }
    }
  }

 private:
  static constexpr int padded = SampleRing<N>::padded;
  using Rows = MagnetisedRows<N>;

  // What a sweep across rows keeps of the last row.
  struct Carry {
    double *upper_states, *fluxes;
  };

  BETTONG_INLINE static void copy_row(const double* from, double* to) {
    for (int i = 0; i < N; i += width) Pack::load(from + i).store(to + i);
  }

  FiveRows line(int axis, int y, int z) const {
    const auto at = [&](int step) { return axis == 1 ? ring_.row(y + step, z) : ring_.row(y, z + step); };
    return {at(-2), at(-1), at(0), at(1), at(2)};
  }

  const double* row_of(const BlockField& values, const Int3& first) const {
    return values.data != nullptr ? values.near(slot_, first).first : nullptr;
  }

  // From the cell before the row to the one after it.
  const double* with_ends(const BlockField& values, int y, int z, double* copy) const {
    if (values.data == nullptr) return nullptr;
    copy[0] = values.near(slot_, {-1, y, z})[0];
    copy_row(values(slot_, {0, y, z}).first, copy + 1);
    copy[N + 1] = values.near(slot_, {N, y, z})[0];
    return copy;
  }

  // Where the fluxes through a face of the block are wanted, copies those of one row or cell.
  void record(int face, const Int3& cell, const double* list) const {
    const std::int64_t offset = sweep_.flux_offsets[faces * slot_ + face];
    if (offset == not_recorded) return;
    const int fluxes = physics::flux_count(gas_);
    double* to = face_region(offset, N, fluxes).at(sweep_.recorded_fluxes, on_face(cell, axis_of(face))).first;
    for (int slot = 0; slot < fluxes; ++slot)
      if (axis_of(face) == 0)
        to[slot * N] = list[slot * padded];
      else
        copy_row(list + slot * padded, to + slot * N);
  }

  // Place i of the states stands for cell i - 1.
  void solve_along_row(int y, int z, Prefetch wanted, Prefetch also) const {
    const double* q = ring_.row(y, z) - 1;
    const double *marks = with_ends(sweep_.marks, y, z, ends_), *troubled = with_ends(troubled_, y, z, ends_ + padded);
    const ConstCellValues cells = sweep_.input(slot_, {0, y, z});
    double* stored = ends_ + 2 * padded;
    copy_row(&cells[gas_.fields()], stored);
    stored[N] = (&cells[gas_.fields() + 1])[N - 1];
    rows_.reconstruct({q - 2, q - 1, q, q + 1, q + 2}, 0, marks, N + 2, lower_, upper_);
    rows_.solve({q - 1, q, marks, troubled, upper_},
                {q + 2, q + 1, marks + 1, troubled != nullptr ? troubled + 1 : nullptr, lower_ + 1}, stored, 0, N + 1,
                along_x_, wanted, also);
    sweep_.note_flow(slot_, 0, {0, y, z}, along_x_ + flux_slot::mass * padded, N + 1);
    for (int side = 0; side < 2; ++side) record(side, {0, y, z}, along_x_ + side * N);
  }

  // Finds the fluxes through the face below a row. Those of the last face move to spare_.
  void advance_to(int axis, int y, int z, Prefetch wanted, Prefetch also) {
    Carry& last = carries_[axis == 1 ? N : y];
    const Int3 above{0, y, z}, below = above - along(axis, 1);
    const FiveRows q = line(axis, y, z);
    const double* marks = row_of(sweep_.marks, above);
    const int side = above[axis] == N ? 1 : 0;
    rows_.reconstruct(q, axis, marks, N, lower_, upper_);
    std::swap(last.fluxes, spare_[axis - 1]);
    rows_.solve({q[0], q[1], row_of(sweep_.marks, below), row_of(troubled_, below), last.upper_states},
                {q[3], q[2], marks, row_of(troubled_, above), lower_},
                &sweep_.input(slot_, side == 1 ? below : above)[gas_.fields() + 2 * axis + side], axis, N, last.fluxes,
                wanted, also);
    std::swap(last.upper_states, upper_);
    sweep_.note_flow(slot_, axis, above, last.fluxes + flux_slot::mass * padded, N);
    if (above[axis] % N == 0) record(2 * axis + side, above, last.fluxes);
  }

  // Fills a carry up to the fluxes through the block's lower face.
  void start(int axis, int y, int z) {
    const Int3 outside = Int3{0, y, z} - along(axis, 1);
    rows_.reconstruct(line(axis, outside.y, outside.z), axis, row_of(sweep_.marks, outside), N, lower_,
                      carries_[axis == 1 ? N : y].upper_states);
    if (axis == 2) ring_.load(y, 2);
    advance_to(axis, y, z, {ring_.row(y, z)}, {ring_.row(y, z)});  // nothing is wanted from memory
  }

  [[gnu::flatten, gnu::noinline]] void update_row(const double* const* lists, int y, int z) const {
    const double* __restrict initial_row = sweep_.initial(slot_, {0, y, z}).first;
    const double* __restrict input_row = sweep_.input(slot_, {0, y, z}).first;
    double* __restrict output_row = sweep_.output(slot_, {0, y, z}).first;
    const physics::Blend blend(sweep_.stage);
    for (int i = 0; i < N; i += width) {
      const auto initial = [&](int n) { return Pack::load(initial_row + n * N + i); };
      const auto input = [&](int n) { return Pack::load(input_row + n * N + i); };
      const auto divergence = [&](int slot) {
        const auto across = [&](int axis) {
          return Rows::at(lists[2 * axis + 1], slot, i) - Rows::at(lists[2 * axis], slot, i);
        };
        return across(0) + across(1) + across(2);
      };
      const physics::Conserved<Pack> u = physics::advance_gas(initial, input, divergence, dt_over_dx_, blend, gas_);
      store_advanced<N>(u, initial, input, divergence, dt_over_dx_, blend, gas_, output_row + i);
    }
  }

  // Those on a cell's upper z face are kept for two planes, and the others for two rows.
  BETTONG_INLINE double* corner_row(int axis, int quadrant, int y, int z) const {
    const int row = physics::step_to_quadrant(axis, quadrant).z != 0 ? (z & 1) * N + y : y & 1;
    return corners_ + ((4 * axis + quadrant) * (2 * N + 1) + row) * padded;
  }

  [[gnu::flatten, gnu::noinline]] void find_corners(const double* const* lists, int y, int z) const {
    const double* cells = ring_.row(y, z);
    const int electric = physics::flux_count(gas_);
    const bool is_bare[faces] = {edges_.is_bare(slot_, 0, 0), edges_.is_bare(slot_, 0, N),
                                 edges_.is_bare(slot_, 1, y), edges_.is_bare(slot_, 1, y + 1),
                                 edges_.is_bare(slot_, 2, z), edges_.is_bare(slot_, 2, z + 1)};
    for (int i = 0; i < N; i += width) {
      const physics::MagnetisedSample<Pack> cell = SampleRing<N>::sample(cells + i);
      const Pack slowness = physics::slowness_of(cell);
      Pack biases[faces];
      for (int face = 0; face < faces; ++face) {
        biases[face] = physics::upwind_bias(Rows::at(lists[face], flux_slot::velocity, i), slowness);
        if (is_bare[face])
          biases[face] =
              face < 2 ? select(magnitude(Pack::lane_numbers() + (i - face * (N - 1))) <= 0, 0, biases[face]) : 0;
      }
      const auto along_axis = [&](int axis) BETTONG_INLINE_LAMBDA {
        const Pack centre = physics::electric_field(cell.flow.velocity, cell.field, axis);
        const auto face = [&](int turn, int side) BETTONG_INLINE_LAMBDA {
          const int n = 2 * ((axis + 1 + turn) % 3) + side;
          return physics::CornerFace<Pack>(Rows::at(lists[n], electric + 1 - turn, i), centre, biases[n], side);
        };
        const physics::CornerFace<Pack> first[] = {face(0, 1), face(0, 0)}, second[] = {face(1, 1), face(1, 0)};
        for (int quadrant = 0; quadrant < 4; ++quadrant)
          physics::corner_value(centre, first[quadrant & 1], second[quadrant >> 1])
              .store(corner_row(axis, quadrant, y, z) + i);
      };
      along_axis(0);
      along_axis(1);
      along_axis(2);
    }
  }

  // The lowest edges of a row, and its corner values on the rim. An edge that is on the rim gets its value later.
  template <int Axis>
  [[gnu::flatten, gnu::noinline]] void find_edges(int y, int z) const {
    for (int quadrant = 0; quadrant < 4; ++quadrant) {
      const Int3 first = Int3{0, y, z} - physics::step_to_quadrant(Axis, quadrant);
      const double* corners = corner_row(Axis, quadrant, y, z);
      const auto put = [&](int x) { edges_.corner(slot_, Axis, quadrant, first + along(0, x)) = corners[x]; };
      if (Axis == 0 && (first.y % N == 0 || first.z % N == 0))
        copy_row(corners, &edges_.corner(slot_, Axis, quadrant, first));
      else if ((Axis != 1 && first.y % N == 0) || (Axis != 2 && first.z % N == 0))
        for (int x = 0; x < N; ++x) put(x);
      else if (Axis != 0)
        put(first.x * (N - 1));
    }
    if ((Axis != 1 && y == 0) || (Axis != 2 && z == 0)) return;
    const double* around[4];
    for (int quadrant = 0; quadrant < 4; ++quadrant) {
      const Int3 cell = Int3{0, y, z} + physics::step_to_quadrant(Axis, quadrant);
      around[quadrant] = corner_row(Axis, quadrant, cell.y, cell.z) + cell.x;
    }
    double* values = &edges_(slot_, Axis, {0, y, z});
    for (int i = 0; i < N; i += 8) __builtin_prefetch(values + 2 * (N + 1) + i, 0, 2);
    for (int i = 0; i < N; i += width)
      physics::edge_value<Pack>([&](int quadrant) { return Pack::load(around[quadrant] + i); }).store(values + i);
  }

  const Sweep& sweep_;
  const EdgeField edges_;
  const BlockField troubled_;
  const GasSettings gas_;
  const int slot_;
  const double dt_over_dx_;
  const SampleRing<N> ring_;
  const Rows rows_;
  Carry carries_[N + 1] = {};  // along z for each row, then along y
  double *lower_ = nullptr, *upper_ = nullptr, *along_x_ = nullptr, *spare_[2] = {}, *ends_ = nullptr,
         *corners_ = nullptr;
};

}  // namespace

void sweep_magnetised_block(const MagneticSweep& sweep, int slot, double dx) {
  with_block_size(sweep.gas.input.size,
                  [&](auto size) { MagnetisedBlock<decltype(size)::value>(sweep, slot, dx).run(); });
}

}  // namespace bettong::gpu::simd
