// Loops over all of a rank's particles.
#pragma once

#include "gpu/particles/particles.hpp"
#include "gpu/runtime/loops.hpp"

namespace bettong::gpu {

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
  launch_threads(
      label, particles.count, KOKKOS_LAMBDA(std::int64_t n) {
        body(ParticleLane{device_worker(n), slots[n], n, n + 1});
      });
}

}  // namespace bettong::gpu
