// Loops over all of a rank's leaf cells.
#pragma once

#include <climits>

#include "gpu/mesh/mesh.hpp"
#include "gpu/runtime/loops.hpp"

namespace bettong::gpu {

// Calls body(lane), whose item is the slot.
template <class Body>
void for_leaves(const char* label, const Mesh& mesh, const Body& body) {
  for_lanes(label, shape_for(mesh.loops()), mesh.leaves(), all_axes(mesh.block_size()), body);
}

// The same for a body that books every cell. A device thread takes a column of them along z, and so sums in a
// HeldTally.
template <class Body>
void for_leaf_columns(const char* label, const Mesh& mesh, const Body& body) {
  const Shape shape = shape_for(mesh.loops());
  const int size = mesh.block_size(), depth = shape == Shape::host ? 1 : size;
  for_lanes(
      label, shape, mesh.leaves(), Int3{size, size, size / depth}, KOKKOS_LAMBDA(Lane lane) {
        lane.cells.end.z *= depth;
        body(lane);
      });
}

// Calls visit(face, place on it, the lane's worker) for each cell of each face.
template <class Visit>
void for_face_cells(const char* label, const Mesh& mesh, const DeviceArray<RecordedFace>& list, const Visit& visit) {
  const RecordedFace* recorded = list.data();
  for_lanes(
      label, shape_for(mesh.loops()), list.size(), Int3{mesh.block_size(), mesh.block_size(), 1},
      KOKKOS_LAMBDA(const Lane& lane) {
        const RecordedFace face = recorded[lane.item];
        lane.for_each([&](const Int3& place) { visit(face, place, lane.worker); });
      });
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

}  // namespace bettong::gpu
