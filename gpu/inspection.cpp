#include "gpu/inspection.hpp"

#include <algorithm>

namespace bettong::gpu {

StateInspection::StateInspection(State& state) : state_(state) {
  state.inspection = this;
  state.windows.show_sums_to(this);
  state.clouds.show_sums_to(this);
}

// With no data for those that lie otherwise.
BlockField StateInspection::in_blocks(Held what) const {
  const Grid& grid = *state_.grid;
  switch (what) {
    case Held::gas:
      return grid.gas();
    case Held::gas_before_hydro:
      return grid.hydro.gas_before();
    case Held::first_stage:
      return grid.hydro.first_stage();
    case Held::second_stage:
      return grid.hydro.second_stage();
    case Held::marks:
      return grid.hydro.marks();
    case Held::excess:
      return grid.work ? grid.work->excess() : BlockField{};
    case Held::potential:
      return grid.potential();
    case Held::sink_potential:
      return grid.sink_potential();
    case Held::acceleration:
      return grid.acceleration();
    case Held::acceleration_of_sinks:
      return grid.acceleration_of_sinks();
    case Held::scratch:
      return grid.density();
    case Held::mask:
      return grid.mask();
    case Held::declared:
      return grid.fields();
    case Held::transient:
      return grid.transient();
    case Held::rates:
      return grid.rates();
    default:
      return {};
  }
}

bool StateInspection::holds(Held what) const {
  const Settings& settings = state_.settings;
  if (what == Held::flow || what == Held::excess || what == Held::work_potential)
    return in_blocks(Held::excess).data != nullptr;  // the work is open
  if (what == Held::sink_potential || what == Held::acceleration_of_sinks) return state_.grid->holds_sink_potential();
  if (what == Held::second_stage) return settings.time.integrator == Integrator::rk3;
  if (what == Held::potential || what == Held::walls) return settings.gravity.has_sources();
  if (what == Held::scratch) return settings.gravity.has_sources();
  if (what == Held::mask) return settings.sink.create;
  if (what == Held::transient) return settings.declared.transient > 0;
  if (what == Held::declared) return !settings.declared.fields.empty();
  return what != Held::acceleration || settings.gravity.acts();
}

// Null for a value that is zero and not stored.
double* StateInspection::address(Held what, int slot, const Int3& cell, int field) const {
  const Grid& grid = *state_.grid;
  if (what == Held::flow) return &grid.hydro.flow()(slot, axis_of(field), face_of(cell, field));
  if (what == Held::work_potential) return &grid.work->potential()(slot, field < faces ? cell + step_of(field) : cell);
  if (what == Held::walls)
    return grid.solver()->wall_value(state_.mesh().tree().key(state_.mesh().partition().nodes()[slot]).level, slot,
                                     cell, field);
  const BlockField values = in_blocks(what);
  return values.data != nullptr ? &values(slot, cell)[field] : nullptr;
}

// Values that lie close together come in one copy.
std::vector<double> StateInspection::read(Held what, int leaf, const Box& cells) const {
  const Mesh& mesh = state_.mesh();
  const int slot = slot_of(leaf), fields = fields_of(what, state_.settings), size = mesh.block_size();
  const Box own = cells.shifted(-1 * mesh.tree().box(leaf).begin);
  std::vector<double> values(cells.count() * fields), stretch;
  const auto copy = [&](const Box& part, int first_field, int end_field) {
    if (part.empty()) return;
    const double* first = address(what, slot, part.begin, first_field);
    if (first == nullptr) return;
    stretch.resize(address(what, slot, part.end - all_axes(1), end_field - 1) - first + 1);
    copy_bytes(stretch.data(), first, stretch.size() * sizeof(double), Copy::to_host);
    const auto stride = [&](int axis) {
      return part.extent()[axis] > 1 ? address(what, slot, part.begin + along(axis, 1), first_field) - first : 0;
    };
    const std::ptrdiff_t x = stride(0), y = stride(1), z = stride(2);
    for_each_cell({{}, part.extent()}, [&](const Int3& i) {
      for (int n = first_field; n < end_field; ++n)
        values[own.offset(part.begin + i) * fields + n] =
            stretch[i.x * x + i.y * y + i.z * z + std::ptrdiff_t{n - first_field} * size];
    });
  };
  if (what != Held::flow && what != Held::work_potential && what != Held::walls)
    copy(own, 0, fields);
  else
    for (int n = 0; n < fields; ++n)
      copy(what == Held::walls ? intersection(own, slab_of(n, size, 1).shifted(-1 * step_of(n))) : own, n, n + 1);
  return values;
}

std::optional<Real3> StateInspection::some_position(double choice) const {
  const ParticleView particles = state_.particles.view();
  if (particles.count == 0) return std::nullopt;
  const std::int64_t n =
      std::min(static_cast<std::int64_t>(choice * static_cast<double>(particles.count)), particles.count - 1);
  Real3 position;
  for (int axis = 0; axis < 3; ++axis)
    copy_bytes(&position[axis], particles.reals[axis] + n, sizeof(double), Copy::to_host);
  return position;
}

void StateInspection::flip(Held what, int leaf, const Int3& cell, int field, int bit) {
  if (double* value = address(what, slot_of(leaf), cell - state_.mesh().tree().box(leaf).begin, field))
    flip_bit(value, bit);
}

void StateInspection::flip_particle(std::uint64_t id) {
  const ParticleView particles = state_.particles.view();
  std::vector<std::uint64_t> ids(particles.count);
  copy_bytes(ids.data(), particles.ids, ids.size() * sizeof(std::uint64_t), Copy::to_host);
  if (const auto found = std::find(ids.begin(), ids.end(), id); found != ids.end())
    flip_bit(particles.reals[3] + (found - ids.begin()), 0);
}

void StateInspection::plant(Fault fault, int leaf, const Int3& cell, int face) {
  if (fault == Fault::halo || fault == Fault::message)
    return state_.grid->halos.plant_fault(slot_of(leaf), cell - state_.mesh().tree().box(leaf).begin, face,
                                          fault == Fault::message);
  for (Windows* windows : {&state_.windows, &state_.clouds}) windows->plant_fault(fault, leaf, cell);
}

}  // namespace bettong::gpu
