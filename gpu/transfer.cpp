#include "gpu/transfer.hpp"

#include "gpu/loops.hpp"
#include "physics/level_transfer.hpp"
#include "physics/poisson.hpp"

namespace bettong::gpu {
namespace {

// Here a lane's cells count coarse cells. Each fills its children in the parcel with evaluate(value, octant), where
// value(step) reads the coarse cell or a neighbour.
template <class Evaluate>
BETTONG_INLINE void from_coarser(const Parcel& parcel, const BlockField& from, double* to, int fields, const Lane& lane,
                                 Evaluate evaluate) {
  const Box fine{parcel.source.first, parcel.source.first + parcel.extent}, coarse = fine.coarsened();
  const Region target = parcel.target.from(-1 * fine.begin);
  lane.for_each({{}, coarse.extent()}, [&](const Int3& place) {
    const Int3 cell = coarse.begin + place;
    const auto near = [&](const Int3& step) { return from.near(parcel.source.slot, cell + step); };
    const ConstCellValues centre = near({}), around[] = {near(step_of(0)), near(step_of(1)), near(step_of(2)),
                                                         near(step_of(3)), near(step_of(4)), near(step_of(5))};
    const Box wanted = fine.shifted(-2 * cell);
    for (int n = 0; n < fields; ++n) {
      const double c = centre[n], xl = around[0][n], xu = around[1][n], yl = around[2][n], yu = around[3][n],
                   zl = around[4][n], zu = around[5][n];
      const auto value = [&](const Int3& s) {
        return s.x != 0 ? (s.x < 0 ? xl : xu) : (s.y != 0 ? (s.y < 0 ? yl : yu) : (s.z != 0 ? (s.z < 0 ? zl : zu) : c));
      };
      double* first_child = to + target.offset(2 * cell) + n * target.field_stride;
      for_each_octant([&](int octant) {
        const double child = evaluate(value, octant);
        if (wanted.contains(octant_offset(octant))) first_child[dot(target.stride, octant_offset(octant))] = child;
      });
    }
  });
}

// Sets each of the lane's cells to value(source, n), with the source at `scale` times its index.
template <class Value>
BETTONG_INLINE void from_region(const Parcel& parcel, const double* from, double* to, int fields, const Lane& lane,
                                int scale, Value value) {
  const Region &source = parcel.source.region, &target = parcel.target;
  const Box box = intersection(lane.cells, {{}, parcel.extent});
  const int count = box.extent().x, step = scale * source.stride.x;
  for (int z = box.begin.z; z < box.end.z; ++z)
    for (int y = box.begin.y; y < box.end.y && count > 0; ++y) {
      const double* in = from + source.offset(scale * Int3{box.begin.x, y, z});
      double* out = to + target.offset({box.begin.x, y, z});
      for (int n = 0; n < fields; ++n, in += source.field_stride, out += target.field_stride) {
        // Slabs across x are too thin for a loop that the compiler prepares for vectors.
        if (count == physics::hydro_reach) {
          for (int x = 0; x < physics::hydro_reach; ++x) out[x] = value(in + x * step, n);
        } else if (step == scale) {
          for (int x = 0; x < count; ++x) out[x] = value(in + x * scale, n);
        } else {
          for (int x = 0; x < count; ++x) out[x] = value(in + x * step, n);
        }
      }
    }
}

BETTONG_INLINE void move(const Parcel& parcel, const BlockField& from, double* to, int fields, const Lane& lane) {
  const Int3 stride{1, parcel.source.region.stride.y, parcel.source.region.stride.z};
  const int axis = parcel.source.axis;
  const auto fill = [&](int scale, auto value) { from_region(parcel, from.data, to, fields, lane, scale, value); };
  const auto refine = [&](auto evaluate) { from_coarser(parcel, from, to, fields, lane, evaluate); };
  switch (parcel.source.operation) {
    case Operation::copy:
      return fill(1, [](const double* in, int) { return *in; });
    case Operation::mirror:
      return fill(1, [&](const double* in, int n) { return n == field::momentum + axis ? -*in : *in; });
    case Operation::restrict_cells:
      return fill(2, [&](const double* in, int) {
        return physics::restricted([&](int octant) { return in[dot(stride, octant_offset(octant))]; });
      });
    case Operation::restrict_faces:
      return fill(2, [&](const double* in, int) {
        return physics::restricted_flux([&](int a, int b) { return in[a + b * stride.y]; });
      });
    case Operation::prolong:
      return refine([](auto value, int octant) { return physics::prolonged(value, octant); });
    case Operation::interpolate_correction:
      return refine([](auto value, int octant) { return physics::interpolated_correction(value, octant); });
    case Operation::align_potential:
      return refine([&](auto value, int octant) { return physics::aligned_coarse_value(value, axis, octant); });
  }
}

void move_parcels(const DeviceArray<Parcel>& list, const Int3& extent, const BlockField& from, double* target,
                  double* buffer, int fields, Loops loops) {
  const Parcel* parcels = list.data();
  for_lanes(
      "move parcels", shape_for(loops), list.size(), extent, KOKKOS_LAMBDA(const Lane& lane) {
        const Parcel parcel = parcels[lane.item];
        move(parcel, from, parcel.to_buffer ? buffer : target, fields, lane);
      });
}

}  // namespace

Transfer::Transfer(const TransferPlan& plan)
    : fields_(plan.fields),
      outgoing_(lay_out(plan.outgoing, plan.rank)),
      incoming_(lay_out(plan.incoming, plan.rank)) {}

Transfer::Side Transfer::lay_out(const std::map<int, std::vector<Parcel>>& by_rank, int my_rank) const {
  Side side;
  std::vector<Parcel> parcels;
  Box extents;
  std::int64_t used = 0;
  for (const auto& [rank, list] : by_rank) {
    const std::int64_t first = used;
    for (Parcel parcel : list) {
      const Box box{{}, parcel.extent};
      if (rank != my_rank) {
        (parcel.to_buffer ? parcel.target : parcel.source.region) = packed_region(used, parcel.extent, fields_);
        used += box.count() * fields_;
      }
      extents = hull(extents, box);
      parcels.push_back(parcel);
    }
    if (used > first) side.messages.push_back({rank, first, used - first});
  }
  side.parcels.assign(parcels);
  side.largest_extent = extents.end;
  side.buffer.resize(used);
  return side;
}

void Transfer::run(const BlockField& source, double* target, Loops loops, const MpiRanks& ranks) const {
  move_parcels(outgoing_.parcels, outgoing_.largest_extent, source, target, outgoing_.buffer.data(), fields_, loops);
  ranks.exchange(outgoing_.buffer.data(), outgoing_.messages, incoming_.buffer.data(), incoming_.messages);
  move_parcels(incoming_.parcels, incoming_.largest_extent, {incoming_.buffer.data()}, target, nullptr, fields_, loops);
}

}  // namespace bettong::gpu
