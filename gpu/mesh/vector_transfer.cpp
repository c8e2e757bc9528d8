#include "gpu/mesh/vector_transfer.hpp"

#include "gpu/mesh/cell_packs.hpp"
#include "physics/gravity/poisson.hpp"
#include "physics/mesh/gas_prolongation.hpp"

namespace bettong::gpu::simd {
namespace {

BETTONG_INLINE void put(const Pack& value, double* to, bool adds) { (adds ? Pack::load(to) + value : value).store(to); }

// Gives each pack of the parcel value(source), with the source at `Scale` times its index.
template <int Scale, class Value>
BETTONG_INLINE void from_region(const Parcel parcel, const double* from, double* to, int fields, Value value) {
  const Region source = parcel.source.region, target = parcel.target;
  for (int z = 0; z < parcel.extent.z; ++z)
    for (int y = 0; y < parcel.extent.y; ++y) {
      const double* in = from + source.offset(Scale * Int3{0, y, z});
      double* out = to + target.offset({0, y, z});
      for (int n = 0; n < fields; ++n, in += source.field_stride, out += target.field_stride)
        for (int x = 0; x < parcel.extent.x; x += width) put(value(in + Scale * x), out + x, parcel.adds);
    }
}

// Lanes run along x, or along y in a slab across x.
bool fills_lanes(const Parcel& parcel, int axis) {
  return parcel.extent[axis] % (2 * width) == 0 && parcel.source.first[axis] % 2 == 0;
}

// A line of coarse cells along an axis, and those around it.
template <int Axis>
class Parents {
 public:
  BETTONG_INLINE Parents(const BlockField& from, int slot, const Int3& first)
      : own_(line(from, block_region(slot, from.size, from.fields), first)),
        before_(from.near(slot, first - along(Axis, 1))),
        after_(from.near(slot, first + along(Axis, width))) {
    for (int face = 0; face < faces; ++face) {
      if (axis_of(face) == Axis) continue;
      const Int3 cell = first + step_of(face);
      const Region* beyond = from.beyond + faces * slot + face;
      across_[face] = (cell[axis_of(face)] & -from.size) != 0
                          ? line(from, *beyond, cell)
                          : line(from, block_region(slot, from.size, from.fields), cell);
    }
  }

  BETTONG_INLINE Pack operator()(const Int3& step, int n) const {
    if (step[Axis] < 0) return Pack::window<width - 1>(before_[n], own_[n]);
    if (step[Axis] > 0) return Pack::window<1>(own_[n], after_[n]);
    if (step == Int3{}) return own_[n];
    return across_[2 * (step.x != 0 ? 0 : (step.y != 0 ? 1 : 2)) + (step.x + step.y + step.z > 0 ? 1 : 0)][n];
  }

 private:
  struct Line {
    ConstCellValues first;
    std::int64_t stride = 0;

    BETTONG_INLINE Pack operator[](int n) const {
      const double* values = &first[n];
      return Axis == 0 ? Pack::load(values)
                       : Pack::of_lanes([&](int lane) BETTONG_INLINE_LAMBDA { return values[lane * stride]; });
    }
  };

  BETTONG_INLINE static Line line(const BlockField& from, const Region& region, const Int3& first) {
    return {region.at(from.data, first), region.stride[Axis]};
  }

  Line own_, across_[faces];
  ConstCellValues before_, after_;
};

// find(parents, store) calls store(field, children) for each field.
template <int Axis, class Find>
[[gnu::flatten]] void from_coarser_along(const Parcel parcel, const BlockField from, double* to, Find find) {
  const Box fine{parcel.source.first, parcel.source.first + parcel.extent}, coarse = fine.coarsened();
  const Region target = parcel.target.from(-1 * fine.begin);
  const Int3 step = all_axes(1) + along(Axis, width - 1);
  for (int z = coarse.begin.z; z < coarse.end.z; ++z)
    for (int y = coarse.begin.y; y < coarse.end.y; y += step.y)
      for (int x = coarse.begin.x; x < coarse.end.x; x += step.x) {
        const Int3 parent{x, y, z};
        const std::int64_t first = target.offset(2 * parent);
        find(Parents<Axis>(from, parcel.source.slot, parent), [&](int n, const Pack* children) BETTONG_INLINE_LAMBDA {
          for_each_octant([&](int octant) BETTONG_INLINE_LAMBDA {
            const Int3 child = octant_offset(octant), cell = 2 * parent + child;
            const auto is_wanted = [&](int axis) {
              return cell[axis] >= fine.begin[axis] && cell[axis] < fine.end[axis];
            };
            if (child[Axis] != 0 || !is_wanted(1 - Axis) || !is_wanted(2)) return;  // the parcel may end between two
            const Pack lower = children[octant], upper = children[octant | (1 << Axis)];
            double* out = to + (first + dot(target.stride, child) + n * target.field_stride);
            if (Axis == 0) {
              put(Pack::zipped<0>(lower, upper), out, parcel.adds);
              put(Pack::zipped<1>(lower, upper), out + width, parcel.adds);
              return;
            }
            for (int lane = 0; lane < width; ++lane, out += 2 * target.stride.y) {
              out[0] = lower.lane(lane);
              out[target.stride.y] = upper.lane(lane);
            }
          });
        });
      }
}

template <class Find>
void from_coarser(const Parcel& parcel, const BlockField& from, double* to, Find find) {
  fills_lanes(parcel, 0) ? from_coarser_along<0>(parcel, from, to, find)
                         : from_coarser_along<1>(parcel, from, to, find);
}

// child(value, octant) takes one field as a function of the step to a neighbour.
template <class Child>
void field_by_field(const Parcel& parcel, const BlockField& from, double* to, int fields, Child child) {
  from_coarser(parcel, from, to, [=](const auto& parents, auto store) BETTONG_INLINE_LAMBDA {
    for (int n = 0; n < fields; ++n) {
      Pack children[8];
      for_each_octant([&](int octant) BETTONG_INLINE_LAMBDA {
        children[octant] = child([&](const Int3& step) BETTONG_INLINE_LAMBDA { return parents(step, n); }, octant);
      });
      store(n, children);
    }
  });
}

// The same for any lines of parents, and so compiled once. Values are [step][field], with the cell itself last.
[[gnu::flatten, gnu::noinline]] void prolong_packs(const Pack* values, int fields, physics::Children kind,
                                                   ScalarSet mass_fractions, Pack* __restrict children) {
  const auto near = [&](const Int3& step) BETTONG_INLINE_LAMBDA {
    const int axis = step.x != 0 ? 0 : (step.y != 0 ? 1 : 2);
    return values + (step == Int3{} ? faces : 2 * axis + (step[axis] > 0 ? 1 : 0)) * fields;
  };
  const auto store = [&](int octant, int n, const Pack& value)
                         BETTONG_INLINE_LAMBDA { children[8 * n + octant] = value; };
  physics::GasProlongation(near).fill(fields, kind, store, mass_fractions);
}

void prolong_gas(const Parcel& parcel, const BlockField& from, double* to, int fields, physics::Children kind) {
  thread_local std::vector<Pack> memory;
  memory.resize(static_cast<std::size_t>(faces + 1 + 8) * fields);
  Pack *values = memory.data(), *children = values + (faces + 1) * fields;
  from_coarser(parcel, from, to, [=](const auto& parents, auto store) BETTONG_INLINE_LAMBDA {
    for (int n = 0; n < fields; ++n)
      for_each_octant([&](int face) BETTONG_INLINE_LAMBDA {
        if (face <= faces) values[face * fields + n] = parents(face < faces ? step_of(face) : Int3{}, n);
      });
    prolong_packs(values, fields, kind, from.mass_fractions, children);
    for (int n = 0; n < fields; ++n) store(n, children + 8 * n);
  });
}

template <int Axis>
void align_potential(const Parcel& parcel, const BlockField& from, double* to) {
  field_by_field(parcel, from, to, 1, [](auto value, int octant) BETTONG_INLINE_LAMBDA {
    return physics::aligned_coarse_value(value, Axis, octant);
  });
}

}  // namespace

bool can_move(const Parcel& parcel) {
  const Operation operation = parcel.source.operation;
  if (parcel.target.stride.x != 1) return false;
  if (operation >= Operation::prolong) return fills_lanes(parcel, 0) || (fills_lanes(parcel, 1) && !parcel.adds);
  return (operation == Operation::copy || operation == Operation::restrict_cells) &&
         parcel.source.region.stride.x == 1 && parcel.extent.x % width == 0;
}

void move_parcel(const Parcel& parcel, const BlockField& from, double* to, int fields) {
  switch (parcel.source.operation) {
    case Operation::restrict_cells:
      return from_region<2>(parcel, from.data, to, fields,
                            [stride = parcel.source.region.stride](const double* in)
                                BETTONG_INLINE_LAMBDA { return restricted_pack(in, stride); });
    case Operation::prolong:
      return field_by_field(parcel, from, to, fields, [](auto value, int octant) BETTONG_INLINE_LAMBDA {
        return physics::prolonged(value, octant);
      });
    case Operation::interpolate_correction:
      return field_by_field(parcel, from, to, 1, [](auto value, int octant) BETTONG_INLINE_LAMBDA {
        return physics::interpolated_correction(value, octant);
      });
    case Operation::align_potential:
      if (parcel.source.axis == 0) return align_potential<0>(parcel, from, to);
      return parcel.source.axis == 1 ? align_potential<1>(parcel, from, to) : align_potential<2>(parcel, from, to);
    case Operation::prolong_gas_halo:
      return prolong_gas(parcel, from, to, fields, physics::Children::halo);
    case Operation::prolong_gas_cells:
      return prolong_gas(parcel, from, to, fields, physics::Children::cells);
    default:
      return from_region<1>(parcel, from.data, to, fields, [](const double* in) { return Pack::load(in); });
  }
}

}  // namespace bettong::gpu::simd
