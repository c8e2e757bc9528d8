#include "reference_cpu/work.hpp"

#include "physics/gravity/external.hpp"
#include "physics/gravity/work.hpp"
#include "reference_cpu/composite.hpp"

namespace bettong::reference {

namespace {

constexpr Int3 steps[] = {{-1, 0, 0}, {1, 0, 0}, {0, -1, 0}, {0, 1, 0}, {0, 0, -1}, {0, 0, 1}, {}};
constexpr int step_count = std::size(steps);

void add_half_of_potential(State& state) {
  if (!state.settings.gravity.has_sources()) return;
  const Composite composite(state.levels, state.potential, physics::Walls::extrapolated);
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    for (int n = 0; n < step_count; ++n)
      state.work->potential[level](cell)[n] += 0.5 * composite.beside(state.potential[level], level, cell, steps[n]);
  });
}

auto potential_around(const Work& work, int level, const Int3& cell) {
  return [values = work.potential[level](cell)](const Int3& step) {
    return values[static_cast<int>(std::find(steps, steps + step_count, step) - steps)];
  };
}

double energy_moved(const Work& work, int level, const Int3& cell, int axis, int outward) {
  const auto potential = potential_around(work, level, cell);
  return physics::energy_moved(work.moved[axis][level](cell + along(axis, outward < 0 ? 0 : 1))[0], potential({}),
                               potential(along(axis, outward)));
}

// At the faces of the domain and at finer levels.
void settle_faces(State& state, int level, const Int3& cell) {
  const Geometry& geometry = state.geometry();
  Work& work = *state.work;
  for_each_face(cell, [&](int axis, int outward, const Int3& neighbour, const Int3& /*face*/) {
    const double own = energy_moved(work, level, cell, axis, outward), dx = geometry.spacing(level);
    if (!geometry.box(level).contains(neighbour) && physics::ends_potential(geometry, axis, state.settings.gravity))
      return physics::book_energy_moved(own, outward, dx, state.books);
    if (state.levels.status(level, neighbour) != Status::covered) return;
    const double fine = mean_of_fine_faces(geometry, level, neighbour, axis, outward, [&](const Int3& face) {
      return energy_moved(work, level + 1, face - along(axis, outward < 0 ? 1 : 0), axis, -outward);
    });
    work.excess[level](cell)[0] += physics::work_at_finer_level(own, fine, outward, dx);
  });
}

}  // namespace

void mark_falling_gas(const State& state, Field& marks) {
  if (state.work->potential.empty()) return;
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    double& mark = marks[level](cell)[0];
    mark = physics::mark_in_potential(mark, state.gas[level](cell), potential_around(*state.work, level, cell),
                                      state.geometry().spacing(level), state.settings.gas);
  });
}

void open_work(State& state) {
  if (!state.settings.has_gravity_work()) return;
  const Levels& levels = state.levels;
  const Field faces = levels.new_field(1, 1);
  state.work = Work{levels.new_field(step_count), levels.new_field(1), {faces, faces, faces}, {}};
  levels.for_each_leaf([&](int level, const Int3& cell) {
    for (int n = 0; n < step_count; ++n)
      state.work->potential[level](cell)[n] =
          physics::external_potential(state.settings.gravity.external, state.geometry().centre(level, cell + steps[n]));
  });
  add_half_of_potential(state);
}

void settle_work(State& state) {
  if (state.work && !state.work->marks.empty()) {
    add_half_of_potential(state);
    const Work& work = *state.work;
    state.levels.for_each_leaf([&](int level, const Int3& cell) {
      settle_faces(state, level, cell);
      const auto moved = [&](int axis, int side) { return work.moved[axis][level](cell + along(axis, side))[0]; };
      physics::settle_cell(state.gas[level](cell), work.excess[level](cell)[0], work.marks[level](cell)[0], moved,
                           potential_around(work, level, cell), state.geometry().spacing(level), state.settings.gas,
                           state.books);
    });
  }
  state.work.reset();
}

}  // namespace bettong::reference
