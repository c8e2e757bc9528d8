// The loops that kernels are written in. Each has two shapes with one body: a CPU thread takes a whole
// block, and a device thread takes one cell or particle. A CPU can run the device's shape too.
#pragma once

#include "core/box.hpp"
#include "gpu/runtime/device.hpp"
#include "gpu/runtime/held_sums.hpp"
#include "gpu/runtime/kokkos.hpp"
#include "gpu/runtime/tally.hpp"

namespace bettong::gpu {

enum class Shape { host, device };

inline Shape shape_for(Loops loops) {
  return kernels_run_on_host && loops == Loops::native ? Shape::host : Shape::device;
}

// Who runs a body. In the host's shape it has its work item and its replica of a tally to itself.
struct Worker {
  Shape shape;
  int replica;

  template <class T>
  BETTONG_INLINE T operator()(T* target, T amount) const {
    if (shape == Shape::device) return fetch_add(target, amount);
    const T old = *target;
    *target = old + amount;
    return old;
  }
};

// A worker's access to a TallyArray.
struct Tally {
  BETTONG_INLINE Tally(const TallyView& view, const Worker& who) : bins(view.replica(who.replica)), worker(who) {}

  BETTONG_INLINE void add(int slot, double term) const {
    std::int64_t* total = bins + slot * repro::total_bins;
    repro::split_into_bins(term, [&](int bin, std::int64_t amount) { worker(total + bin, amount); });
  }

  std::int64_t* bins;
  Worker worker;
};

// For cells that all book: see HeldSums.
template <int Places = 8>
struct HeldTally : HeldSums<Tally, Places> {
  BETTONG_INLINE HeldTally(const TallyView& view, const Worker& who) : HeldSums<Tally, Places>(Tally(view, who)) {}
};

// The cells of one item that a body is to handle: a stack of planes, or one cell.
struct Lane {
  Worker worker;
  int item;
  Box cells;

  template <class Visit>
  BETTONG_INLINE void for_each(const Box& box, Visit visit) const {
    const Box part = intersection(cells, box);
    if (part.empty()) return;
    for (int z = part.begin.z; z < part.end.z; ++z)
      for (int y = part.begin.y; y < part.end.y; ++y)
        for (int x = part.begin.x; x < part.end.x; ++x) visit(Int3{x, y, z});
  }

  template <class Visit>
  BETTONG_INLINE void for_each(Visit visit) const {
    for_each(cells, visit);
  }
};

BETTONG_INLINE Worker device_worker(std::int64_t thread) {
  return {Shape::device, static_cast<int>(thread % device_replicas)};
}

// Calls body(lane) until the lanes have covered `extent` cells of each item.
template <class Body>
void for_lanes(const char* label, Shape shape, std::size_t items, const Int3& extent, const Body& body) {
  if (items == 0) return;
  if constexpr (kernels_run_on_host) {
    if (shape == Shape::host) {
      // Too few items to go round are shared out plane by plane.
      const int parts = items < std::size_t{2} * (host_workers() - 1) ? extent.z : 1, depth = extent.z / parts;
      for_each_on_host(
          label, static_cast<int>(items) * parts, [&](int part, int worker) __attribute__((flatten)) {
            const int z = part % parts * depth;
            const Body own = body;  // a local copy cannot alias what the body writes
            own(Lane{{Shape::host, worker}, part / parts, {{0, 0, z}, {extent.x, extent.y, z + depth}}});
          });
      return;
    }
  }
  const int cells = extent.x * extent.y * extent.z;
  const Int3 n = extent;
  launch_threads(
      label, static_cast<std::int64_t>(items) * cells, KOKKOS_LAMBDA(std::int64_t thread) {
        const int i = static_cast<int>(thread % cells);
        const Int3 cell{i % n.x, i / n.x % n.y, i / (n.x * n.y)};
        body(Lane{device_worker(thread), static_cast<int>(thread / cells), {cell, cell + all_axes(1)}});
      });
}

// Calls body(index, worker), a thread per index in either shape.
template <class Body>
void for_indices(const char* label, std::int64_t count, const Body& body) {
  launch_threads(
      label, count, KOKKOS_LAMBDA(std::int64_t index) { body(index, device_worker(index)); });
}

}  // namespace bettong::gpu
