// A rectangular set of cell indices on one level.
#pragma once

#include <cstdint>

#include "core/vec3.hpp"

namespace bettong {

struct Box {
  Int3 begin;
  Int3 end;  // exclusive

  BETTONG_INLINE Int3 extent() const { return end - begin; }
  BETTONG_INLINE bool empty() const { return end.x <= begin.x || end.y <= begin.y || end.z <= begin.z; }
  BETTONG_INLINE std::int64_t count() const {
    return empty() ? 0 : std::int64_t{end.x - begin.x} * (end.y - begin.y) * (end.z - begin.z);
  }
  BETTONG_INLINE bool contains(const Int3& i) const {
    return i.x >= begin.x && i.x < end.x && i.y >= begin.y && i.y < end.y && i.z >= begin.z && i.z < end.z;
  }
  // The place of a cell in an array over the box, x fastest.
  BETTONG_INLINE std::int64_t offset(const Int3& i) const {
    return (std::int64_t{i.z - begin.z} * (end.y - begin.y) + (i.y - begin.y)) * (end.x - begin.x) + (i.x - begin.x);
  }
  BETTONG_INLINE Box shifted(const Int3& by) const { return {begin + by, end + by}; }
  BETTONG_INLINE Box grown(int by) const { return {begin - all_axes(by), end + all_axes(by)}; }
  BETTONG_INLINE Box refined() const { return {2 * begin, 2 * end}; }
  BETTONG_INLINE Box coarsened() const { return {coarsen(begin), coarsen(end + all_axes(1))}; }
};

BETTONG_FUNCTION Box intersection(Box a, const Box& b) {
  for (int axis = 0; axis < 3; ++axis) {
    if (b.begin[axis] > a.begin[axis]) a.begin[axis] = b.begin[axis];
    if (b.end[axis] < a.end[axis]) a.end[axis] = b.end[axis];
  }
  return a;
}

// The smallest box that holds both.
BETTONG_FUNCTION Box hull(Box a, const Box& b) {
  if (a.empty()) return b;
  if (b.empty()) return a;
  for (int axis = 0; axis < 3; ++axis) {
    if (b.begin[axis] < a.begin[axis]) a.begin[axis] = b.begin[axis];
    if (b.end[axis] > a.end[axis]) a.end[axis] = b.end[axis];
  }
  return a;
}

// Visits the cells in (z, y, x) order, on the host.
template <class Visit>
void for_each_cell(const Box& box, Visit&& visit) {
  for (int z = box.begin.z; z < box.end.z; ++z)
    for (int y = box.begin.y; y < box.end.y; ++y)
      for (int x = box.begin.x; x < box.end.x; ++x) visit(Int3{x, y, z});
}

}  // namespace bettong
