// Loops over all of a rank's leaf cells and particles.
#pragma once

#include <climits>

#include "gpu/loops.hpp"
#include "gpu/particles.hpp"

namespace bettong::gpu {

// Calls body(lane), whose item is the slot.
template <class Body>
void for_leaves(const char* label, const Mesh& mesh, const Body& body) {
  for_lanes(label, shape_for(mesh.loops()), mesh.leaves(), all_axes(mesh.block_size()), body);
}

// One box per slot, each the hull of what kernels include in it.
class GrowingBoxes {
 public:
  // With its lower corner negated, a box grows by maxima alone.
  struct View {
    Box* boxes;

    BETTONG_INLINE void include(int slot, const Box& box) const {
      for (int axis = 0; axis < 3 && !box.empty(); ++axis) {
        raise_to(&boxes[slot].begin[axis], -box.begin[axis]);
        raise_to(&boxes[slot].end[axis], box.end[axis]);
      }
    }
  };

  struct Empty {
    Box* boxes;

    BETTONG_INLINE void operator()(std::int64_t slot, const Worker& /*worker*/) const {
      boxes[slot] = {all_axes(-INT_MAX), all_axes(-INT_MAX)};
    }
  };

  explicit GrowingBoxes(int slots) : boxes_(slots) { for_indices("empty boxes", slots, Empty{boxes_.data()}); }

  View view() const { return {boxes_.data()}; }

  std::vector<Box> read() const {
    std::vector<Box> boxes = boxes_.read();
    for (Box& box : boxes) box.begin = -1 * box.begin;
    return boxes;
  }

 private:
  DeviceArray<Box> boxes_;
};

// The particles of one slot that a body is to handle: a run of them, or one.
struct ParticleLane {
  Worker worker;
  int slot;
  std::int64_t begin, end;
};

template <class Body>
void for_particles(const char* label, const Mesh& mesh, const ParticleView& particles, const Body& body) {
  if (particles.count == 0) return;
  if constexpr (kernels_run_on_host) {
    if (shape_for(mesh.loops()) == Shape::host) {
      for_each_on_host(
          label, mesh.leaves(), [&](int slot, int worker) __attribute__((flatten)) {
            const Body own = body;  // a local copy cannot alias what the body writes
            for (const std::int64_t* run : {particles.first + slot, particles.first + slot + mesh.leaves() + 1})
              if (run[0] < run[1]) own(ParticleLane{{Shape::host, worker}, slot, run[0], run[1]});
          });
      return;
    }
  }
  const int* slots = particles.slots;
  Kokkos::parallel_for(
      label, Range(0, particles.count), KOKKOS_LAMBDA(std::int64_t n) {
        body(ParticleLane{device_worker(n), slots[n], n, n + 1});
      });
}

}  // namespace bettong::gpu
