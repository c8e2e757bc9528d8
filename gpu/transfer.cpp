#include "gpu/transfer.hpp"

#include "gpu/loops.hpp"
#include "physics/level_transfer.hpp"

namespace bettong::gpu {
namespace {

BETTONG_INLINE double evaluate(const Source& source, const BlockField& from, const Int3& cell, int n) {
  const auto at = [&](const Int3& i) { return source.region.at(from.data, i)[n]; };
  switch (source.operation) {
    case Operation::mirror:
      return n == field::momentum + source.axis ? -at(cell) : at(cell);
    case Operation::restrict_cells:
      return physics::restricted([&](int octant) { return at(2 * cell + octant_offset(octant)); });
    case Operation::restrict_faces:
      return physics::restricted_flux([&](int a, int b) { return at({2 * cell.x + a, 2 * cell.y + b, 0}); });
    case Operation::prolong: {
      const Int3 fine = source.first + cell;
      return physics::prolonged([&](const Int3& step) { return from.near(source.slot, coarsen(fine) + step)[n]; },
                                octant_of(fine));
    }
    default:
      return at(cell);
  }
}

void move_parcels(const DeviceArray<Parcel>& list, const Int3& extent, const BlockField& from, double* target,
                  double* buffer, int fields, Loops loops) {
  const Parcel* parcels = list.data();
  for_lanes(
      "move parcels", shape_for(loops), list.size(), extent, KOKKOS_LAMBDA(const Lane& lane) {
        const Parcel parcel = parcels[lane.item];
        double* to = parcel.to_buffer ? buffer : target;
        const Box box{{}, parcel.extent};
        if (parcel.source.operation == Operation::copy) {
          for (int n = 0; n < fields; ++n)
            lane.for_each(
                box, [&](const Int3& i) { parcel.target.at(to, i)[n] = parcel.source.region.at(from.data, i)[n]; });
        } else {
          for (int n = 0; n < fields; ++n)
            lane.for_each(box,
                          [&](const Int3& i) { parcel.target.at(to, i)[n] = evaluate(parcel.source, from, i, n); });
        }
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
