// The substeps of radiation.
#include "physics/radiation/sources.hpp"
#include "reference_cpu/kernels.hpp"

namespace bettong::reference {
namespace {

using Beam = physics::Beam<double>;

struct Fronts {
  double fastest = 0;  // cm/s
};

// What a leaf gets through one face.
Beam incoming(const State& state, const Field& values, int first, int level, const Int3& cell, int axis, int outward) {
  const Geometry& geometry = state.geometry();
  const auto beam = [&](int own, const Int3& at) {
    return Beam::of([&](int n) { return values[own](at)[first + n]; });
  };
  const Int3 across = geometry.wrapped(level, cell + along(axis, outward));
  if (!geometry.box(level).contains(across)) {
    if (!reflects(geometry.face(axis, outward))) return physics::darkness<double>();
    Beam image = beam(level, cell);
    image.G[axis] = -image.G[axis];
    return sent(image, axis, -outward);
  }
  const Status status = state.levels.status(level, across);
  if (status != Status::covered)
    return sent(status == Status::leaf ? beam(level, across) : beam(level - 1, coarsen(across)), axis, -outward);
  return Beam::of([&](int n) {
    return mean_of_fine_faces(geometry, level, across, axis, outward, [&](const Int3& face) {
      const Beam part = sent(beam(level + 1, face - along(axis, outward < 0 ? 1 : 0)), axis, -outward);
      return n == 0 ? part.N : part.G[n - 1];
    });
  });
}

void take_substep(State& state, const physics::LightSubsteps& kernel, int substep) {
  const physics::Light& light = kernel.light;
  const Geometry& geometry = state.geometry();
  const Field before = state.fields;
  double& fastest = state.kept.get<Fronts>().fastest;
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    const double dx = geometry.spacing(level);
    const CellValues work = state.transient[level](cell);
    const auto is_open = [&](int axis, int outward) {
      const bool is_outside = !geometry.box(level).contains(geometry.wrapped(level, cell + along(axis, outward)));
      return is_outside && !reflects(geometry.face(axis, outward)) ? 1.0 : 0.0;
    };
    for (int group = 0; group < light.groups(); ++group) {
      const Beam own = Beam::of([&](int n) { return before[level](cell)[light.beam(group) + n]; });
      work[light.transient + physics::lit::escaped] += escaping(own, kernel.courant(dx), is_open);
      const Beam moved = transported(own, kernel.courant(dx), [&](int axis, int outward) {
        return incoming(state, before, light.beam(group), level, cell, axis, outward);
      });
      double rise = 0;
      kernel.absorb(group, substep, moved, state.gas[level](cell), work, rise)
          .store(state.fields[level](cell), light.beam(group));
      fastest = maximum(fastest, rise * (dx / kernel.h));
    }
  });
}

}  // namespace

template <>
void run_kernel(State& state, const physics::LightSubsteps& kernel) {
  for (int n = 0; n < kernel.count; ++n) take_substep(state, kernel, kernel.first + n);
}

template <>
void run_kernel(State& state, const physics::FastestFront& kernel) {
  *kernel.speed = std::exchange(state.kept.get<Fronts>().fastest, 0);
}

template void run_kernel(State&, const physics::BeginLight&);
template void run_kernel(State&, const physics::Emission&);
template void run_kernel(State&, const physics::EndLight&);
template void run_kernel(State&, const physics::AnyLight&);
template void run_kernel(State&, const physics::SmallestRegion&);

}  // namespace bettong::reference
