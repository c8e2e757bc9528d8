// Streams a block through a ring of planes that fits the cache, a strip of a few rows at a time. Every face value and
// flux is found once: y and z carry theirs to the next strip or plane. For x the strip is transposed, so that all axes
// share one loop and no lane is wasted at the ends of short rows.
#include <algorithm>

#include "gpu/gas/row_fluxes.hpp"
#include "gpu/gas/vector_kernels.hpp"
#include "gpu/gas/vector_rows.hpp"
#include "gpu/mesh/cell_packs.hpp"

namespace bettong::gpu::simd {
namespace {

namespace primitive = physics::primitive;
constexpr int reach = physics::hydro_reach;

template <int N>
class BlockSweep {
 public:
  BlockSweep(const Sweep& sweep, int slot, double dx)
      : sweep_(sweep),
        gas_(sweep.gas),
        layout_(gas_),
        slot_(slot),
        step_(sweep.stage.on_cells_of(dx)),
        rows_(gas_, step_) {
    thread_local std::vector<Pack> memory;
    const int states = work_packs * layout_.state, fluxes = work_packs * layout_.flux;
    const int ring = (planes * (N + reach) + reach) * row_packs * layout_.cell;
    const int turned = (N + 2 * reach) * column_packs * layout_.cell;
    memory.resize(std::max<std::size_t>(memory.size(), ring + turned + (N / strip + 4) * (states + fluxes)));
    Pack* next = memory.data();
    const auto take = [&](int count) { return std::exchange(next, next + count); };
    ring_ = take(ring) + reach * row_packs * layout_.cell;
    turned_ = take(turned);
    lower_ = take(states);
    divergence_ = take(fluxes);
    for (Carry* carry : {&spare_, &along_y_}) *carry = {take(states), take(fluxes)};
    for (Carry& carry : along_z_) carry = {take(states), take(fluxes)};
  }

  int run() {
    for (int y = 0; y < N; y += strip) {
      for (int z = -reach; z < reach - 1; ++z) load_rows(y, strip, z);
      rows_.reconstruct(line(2, y, -1), strip_packs, lower_, along_z_[y / strip].upper_states, gas_at(y, 2));
      load_rows(y, strip, reach - 1);
      sweep_z(y, 0, gas_at(y + strip < N ? y + strip : 0, y + strip < N ? -reach : reach));
    }
    for (int z = 0; z < N; ++z) {
      load_rows(-reach, reach, z);
      load_rows(N, reach, z);
      for (int y = 0; y < N; y += strip) {
        if (sweep_.moved.data != nullptr) prefetch_flow(y, z);
        sweep_x(y, z, gas_at(y, z + reach));
        sweep_y(y, z, sweep_.output(slot_, {0, y, z}).first);
        load_rows(y, strip, z + reach);
        sweep_z(y, z + 1, sweep_.initial(slot_, {0, y, z}).first);
        update(y, z);
      }
    }
    return flags_;
  }

 private:
  static constexpr int planes = 5;
  static constexpr int strip = N == 8 ? 8 : width;  // rows
  static constexpr int row_packs = N / width, column_packs = strip / width, strip_packs = strip * row_packs;
  static constexpr int work_packs = (strip + 2) * row_packs;
  static_assert(work_packs <= RowFluxes::longest_row && (N + 2) * column_packs <= work_packs);

  struct Carry {
    Pack *upper_states, *fluxes;
  };

  const double* gas_at(int y, int z) const { return sweep_.input.near(slot_, {0, y, z}).first; }

  // The rows beyond the block along y lie between the planes, and are held for one plane only.
  Pack* row(int y, int z) const { return ring_ + ((z + planes) % planes * (N + reach) + y) * row_packs * layout_.cell; }

  Line line(int axis, int y, int z) const {
    const auto at = [&](int step) { return axis == 1 ? row(y + step, z) : row(y, z + step); };
    return {at(-2), at(-1), at(0), at(1), at(2)};
  }

  template <class Load>
  BETTONG_INLINE static void to_cell(Load load, const Pack& mark, const GasSettings& gas, const RowLayout& layout,
                                     const physics::FaceStep& step, Pack* __restrict cell) {
    const Pack density = load(field::density), per_density = 1 / density;
    const Vec3<Pack> velocity =
        per_density * Vec3<Pack>{load(field::momentum), load(field::momentum + 1), load(field::momentum + 2)};
    const Pack pressure = physics::pressure<Pack>(density, load(field::internal_energy), gas);
    cell[primitive::density] = density;
    store_vector([&](int n, const Pack& value) BETTONG_INLINE_LAMBDA { cell[n] = value; }, primitive::velocity,
                 velocity);
    if (!gas.has_one_sound_speed()) cell[primitive::pressure] = pressure;
    for (int n = 0; n < gas.scalars; ++n) cell[layout.first_scalar + n] = load(field::first_scalar + n) * per_density;
    cell[layout.state] = mark;
    cell[layout.state + 1] = physics::wave_damping(velocity, per_density, pressure, Pack(0), gas, step);
    if (!gas.is_isothermal()) cell[layout.state + 2] = physics::energy_error_per_mass(load, velocity, per_density);
  }

  // They lie all in the block or all beyond one face.
  [[gnu::flatten, gnu::noinline]] void load_rows(int y, int count, int z) const {
    const GasSettings gas = gas_;
    const RowLayout layout = layout_;
    const physics::FaceStep step = step_;
    const int row_length = N * sweep_.input.fields;
    const double *from = gas_at(y, z), *marks = sweep_.marks.near(slot_, {0, y, z}).first;
    Pack* to = row(y, z);
    for (int j = 0; j < count; ++j, from += row_length, marks += N)
      for (int x = 0; x < N; x += width, to += layout.cell)
        to_cell([&](int n) BETTONG_INLINE_LAMBDA { return Pack::load(from + n * N + x); }, Pack::load(marks + x), gas,
                layout, step, to);
  }

  // Gives the strip and its ends as [x][pack of rows].
  [[gnu::flatten, gnu::noinline]] void turn_strip(int y, int z) const {
    const GasSettings gas = gas_;
    const RowLayout layout = layout_;
    const int row_length = row_packs * layout.cell, column_length = column_packs * layout.cell;
    for (int j = 0; j < column_packs; ++j) {
      const Pack* from = row(y + j * width, z);
      Pack* const first = turned_ + reach * column_length + j * layout.cell;
      Pack* to = first;
      for (int x = 0; x < N; x += width, from += layout.cell, to += width * column_length)
        for (int n = 0; n < layout.cell; ++n) {
          Pack square[width];
          for (int i = 0; i < width; ++i) square[i] = from[i * row_length + n];
          Pack::transpose(square);
          for (int i = 0; i < width; ++i) to[i * column_length + n] = square[i];
        }
      for (int side = 0; side < 2; ++side) {
        const Region cells = sweep_.input.beyond[faces * slot_ + side],
                     marks = sweep_.marks.beyond[faces * slot_ + side];
        const auto column = [](const double* top, std::int64_t stride) BETTONG_INLINE_LAMBDA {
          return Pack::of_lanes([&](int lane) BETTONG_INLINE_LAMBDA { return top[lane * stride]; });
        };
        const Int3 begin{side == 0 ? -reach : N, y + j * width, z};
        const double *values = cells.at(sweep_.input.data, begin).first,
                     *mark = marks.at(sweep_.marks.data, begin).first;
        for (int i = 0; i < reach; ++i)
          to_cell([&](int n)
                      BETTONG_INLINE_LAMBDA { return column(values + n * cells.field_stride + i, cells.stride.y); },
                  column(mark + i, marks.stride.y), gas, layout, step_, first + (begin.x + i) * column_length);
        for (int lane = 0; lane < width; ++lane)
          for (int n = 0; n < sweep_.input.fields; ++n)
            __builtin_prefetch(values + (strip + lane) * cells.stride.y + n * cells.field_stride, 0, 2);
      }
    }
  }

  // Starts the divergence.
  [[gnu::flatten, gnu::noinline]] void sweep_x(int y, int z, const double* wanted) const {
    turn_strip(y, z);
    const RowLayout layout = layout_;
    const auto column = [&](int x) { return turned_ + (x + reach) * column_packs * layout.cell; };
    const int flux_column = column_packs * layout.flux, flux_row = row_packs * layout.flux;
    Pack* const fluxes = spare_.fluxes;
    rows_.reconstruct({column(-3), column(-2), column(-1), column(0), column(1)}, (N + 2) * column_packs, lower_,
                      spare_.upper_states, wanted);
    rows_.solve({column(-2), column(-1), spare_.upper_states},
                {column(1), column(0), lower_ + column_packs * layout.state}, 0, (N + 1) * column_packs, fluxes);
    for (int j = 0; j < column_packs; ++j) {
      const Pack* from = fluxes + j * layout.flux;
      record(0, {0, y + j * width, z}, from, 1);
      record(1, {0, y + j * width, z}, from + N * flux_column, 1);
      if (sweep_.moved.data != nullptr) note_flow_along_x(from, y + j * width, z);
      Pack* to = divergence_ + j * width * flux_row;
      for (int x = 0; x < N; x += width, from += width * flux_column, to += layout.flux)
        for (int n = 0; n < layout.flux; ++n) {
          Pack square[width];
          for (int i = 0; i < width; ++i) square[i] = from[(i + 1) * flux_column + n] - from[i * flux_column + n];
          Pack::transpose(square);
          for (int i = 0; i < width; ++i) to[i * flux_row + n] = square[i];
        }
    }
  }

  // Leaves the fluxes from the face below the strip to the face above it.
  [[gnu::flatten, gnu::noinline]] void sweep_y(int y, int z, const double* wanted) const {
    const int states = row_packs * layout_.state, fluxes = row_packs * layout_.flux;
    const auto [upper, flux] = along_y_;
    const int known = y == 0 ? 0 : 1;  // faces; the states start at row y - 1
    if (known > 0) {
      std::copy_n(upper + (strip + 1) * states, states, upper + states);
      std::copy_n(flux + strip * fluxes, fluxes, flux);
    }
    rows_.reconstruct(line(1, y - 1 + 2 * known, z), (strip + 2 - 2 * known) * row_packs, lower_ + 2 * known * states,
                      upper + 2 * known * states, wanted);
    rows_.solve({row(y - 2 + known, z), row(y - 1 + known, z), upper + known * states},
                {row(y + 1 + known, z), row(y + known, z), lower_ + (known + 1) * states}, 1,
                (strip + 1 - known) * row_packs, flux + known * fluxes);
    note_flow(1, {0, y + known, z}, flux + known * fluxes, (strip + 1 - known) * row_packs);
    if (y == 0) record(2, {0, 0, z}, flux, row_packs);
    if (y + strip == N) record(3, {0, 0, z}, flux + strip * fluxes, row_packs);
  }

  // Finds the fluxes through the faces below a strip. Those of the last plane move to spare_.
  [[gnu::flatten, gnu::noinline]] void sweep_z(int y, int z, const double* wanted) {
    Carry& last = along_z_[y / strip];
    rows_.reconstruct(line(2, y, z), strip_packs, lower_, spare_.upper_states, wanted);
    rows_.solve({row(y, z - 2), row(y, z - 1), last.upper_states}, {row(y, z + 1), row(y, z), lower_}, 2, strip_packs,
                spare_.fluxes);
    std::swap(last, spare_);
    note_flow(2, {0, y, z}, last.fluxes, strip_packs);
    if (z % N == 0)
      for (int j = 0; j < strip; ++j)
        record(z == 0 ? 4 : 5, {0, y + j, z}, last.fluxes + j * row_packs * layout_.flux, row_packs);
  }

  // Where the fluxes through a face of the block are wanted, stores those of some packs along it.
  void record(int face, const Int3& cell, const Pack* fluxes, int packs) const {
    const std::int64_t offset = sweep_.flux_offsets[faces * slot_ + face];
    if (offset == not_recorded) return;
    const int slots = physics::flux_count(gas_);
    double* to = face_region(offset, N, slots).at(sweep_.recorded_fluxes, on_face(cell, axis_of(face))).first;
    for (int slot = 0; slot < slots; ++slot)
      for (int i = 0, n = layout_.place_of(slot); i < packs; ++i)
        (n != RowLayout::absent ? fluxes[i * layout_.flux + n] : Pack(0)).store(to + slot * N + i * width);
  }

  void prefetch_flow(int y, int z) const {
    for (int axis = 0; axis < 3; ++axis) {
      const std::int64_t first = sweep_.moved.offset(slot_, axis, Int3{0, y, z} + along(axis, axis == 0 ? 0 : 1));
      for (int i = 0; i < strip * (N + 1); i += 8) {
        __builtin_prefetch(sweep_.moved.data + first + i, 0, 2);
        if (sweep_.stage.number() > 0) __builtin_prefetch(sweep_.moved_before.data + first + i, 0, 2);
      }
    }
  }

  // The rows of faces across y and z follow each other in memory.
  void note_flow(int axis, const Int3& first, const Pack* fluxes, int packs) const {
    if (sweep_.moved.data == nullptr) return;
    double mass[work_packs * width];
    for (int i = 0; i < packs; ++i) fluxes[i * layout_.flux].store(mass + i * width);
    sweep_.note_flow(slot_, axis, first, mass, packs * width);
  }

  void note_flow_along_x(const Pack* fluxes, int y, int z) const {
    const int apart = column_packs * layout_.flux;
    double mass[width * (N + 1)];
    for (int x = 0; x < N; x += width) {
      Pack square[width];
      for (int i = 0; i < width; ++i) square[i] = fluxes[(x + i) * apart];
      Pack::transpose(square);
      for (int i = 0; i < width; ++i) square[i].store(mass + i * (N + 1) + x);
    }
    for (int i = 0; i < width; ++i) mass[i * (N + 1) + N] = fluxes[N * apart].lane(i);
    sweep_.note_flow(slot_, 0, {0, y, z}, mass, width * (N + 1));
  }

  // Cold where Sweep::awaits_correction holds.
  BETTONG_INLINE Pack mark_before_correction(const Pack& mark, const Int3& first) const {
    if (sweep_.awaits_correction(slot_, {1, first.y, first.z})) return physics::mark::cold;
    const int corrected = sweep_.corrected_faces[slot_];
    const Pack x = Pack::lane_numbers() + first.x;
    return select(x < (corrected & 1) || x > N - 1 - ((corrected >> 1) & 1), Pack(physics::mark::cold), mark);
  }

  [[gnu::flatten, gnu::noinline]] void update(int y, int z) {
    const GasSettings gas = gas_;
    const RowLayout layout = layout_;
    const double dt_over_dx = step_.dt_over_dx;
    const physics::Blend blend(sweep_.stage);
    const double* __restrict initial_rows = sweep_.initial(slot_, {0, y, z}).first;
    const double* __restrict input_rows = sweep_.input(slot_, {0, y, z}).first;
    double* __restrict output_rows = sweep_.output(slot_, {0, y, z}).first;
    const Pack *along_x = divergence_, *along_y = along_y_.fluxes, *below = spare_.fluxes,
               *above = along_z_[y / strip].fluxes, *marks = row(y, z) + layout.state;
    const int row_length = N * gas.fields(), next_row = row_packs * layout.flux;
    const bool has_corrections = sweep_.corrected_faces[slot_] != 0;
    const auto run_with = [&](auto is_isothermal) BETTONG_INLINE_LAMBDA {
      FinishedPacks finished(dt_over_dx);
      for (int j = 0, at = 0; j < strip; ++j)
        for (int i = j * row_length; i < j * row_length + N; i += width, at += layout.flux, marks += layout.cell) {
          const auto initial = [&](int n) BETTONG_INLINE_LAMBDA { return Pack::load(initial_rows + n * N + i); };
          const auto input = [&](int n) BETTONG_INLINE_LAMBDA { return Pack::load(input_rows + n * N + i); };
          const auto divergence = [&](int slot) BETTONG_INLINE_LAMBDA {
            const int n = layout.place_of(slot);
            if (is_isothermal && n == RowLayout::absent) return Pack(0);
            return (along_x[at + n] + (along_y[at + n + next_row] - along_y[at + n])) + (above[at + n] - below[at + n]);
          };
          physics::Conserved<Pack> u = physics::advance_gas(initial, input, divergence, dt_over_dx, blend, gas);
          if (is_isothermal)
            finished.finish_isothermal(u);
          else
            finished.finish_ideal(
                u, gas, has_corrections ? mark_before_correction(*marks, {i - j * row_length, y + j, z}) : *marks);
          store_advanced<N>(u, initial, input, divergence, dt_over_dx, blend, gas, output_rows + i);
        }
      flags_ |= finished.flags(gas);
    };
    if (layout.place_of(physics::flux_slot::velocity) == RowLayout::absent)
      run_with(std::true_type());
    else
      run_with(std::false_type());
  }

  const Sweep& sweep_;
  const GasSettings gas_;
  const RowLayout layout_;
  const int slot_;
  const physics::FaceStep step_;
  const RowFluxes rows_;
  Pack *ring_ = nullptr, *turned_ = nullptr, *lower_ = nullptr, *divergence_ = nullptr;
  Carry spare_{}, along_y_{}, along_z_[N / strip] = {};
  int flags_ = 0;
};

}  // namespace

int pack_width() { return width; }

int sweep_block(const Sweep& sweep, int slot, double dx) {
  return with_block_size(sweep.input.size,
                         [&](auto size) { return BlockSweep<decltype(size)::value>(sweep, slot, dx).run(); });
}

}  // namespace bettong::gpu::simd
