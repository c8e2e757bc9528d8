#include "gpu/transfer.hpp"

#include "gpu/loops.hpp"
#include "physics/level_transfer.hpp"
#include "physics/poisson.hpp"

namespace bettong::gpu {
namespace {

// Fills the lane's cells with evaluate(value, octant), where value(step) reads the coarse cell or a neighbour.
template <class Evaluate>
BETTONG_INLINE void from_coarser(const Parcel& parcel, const BlockField& from, double* to, int n, const Lane& lane,
                                 Evaluate evaluate) {
  const int slot = parcel.source.slot;
  const Region block = block_region(slot, from.size, from.fields);
  const Box inner = Box{{}, all_axes(from.size)}.grown(-1);
  lane.for_each({{}, parcel.extent}, [&](const Int3& cell) {
    const Int3 fine = parcel.source.first + cell, coarse = coarsen(fine);
    const double* centre = &block.at(from.data, coarse)[n];
    parcel.target.at(to, cell)[n] =
        inner.contains(coarse)
            ? evaluate([&](const Int3& step) { return centre[dot(block.stride, step)]; }, octant_of(fine))
            : evaluate([&](const Int3& step) { return from.near(slot, coarse + step)[n]; }, octant_of(fine));
  });
}

BETTONG_INLINE void move_field(const Parcel& parcel, const BlockField& from, double* to, int n, const Lane& lane) {
  const Source& source = parcel.source;
  const auto at = [&](const Int3& i) { return source.region.at(from.data, i)[n]; };
  const auto fill = [&](auto value) {
    lane.for_each({{}, parcel.extent}, [&](const Int3& cell) { parcel.target.at(to, cell)[n] = value(cell); });
  };
  switch (source.operation) {
    case Operation::copy:
      return fill(at);
    case Operation::mirror:
      return fill([&](const Int3& cell) { return n == field::momentum + source.axis ? -at(cell) : at(cell); });
    case Operation::restrict_cells:
      return fill([&](const Int3& cell) {
        return physics::restricted([&](int octant) { return at(2 * cell + octant_offset(octant)); });
      });
    case Operation::restrict_faces:
      return fill([&](const Int3& cell) {
        return physics::restricted_flux([&](int a, int b) { return at(2 * cell + Int3{a, b, 0}); });
      });
    case Operation::prolong:
      return from_coarser(parcel, from, to, n, lane,
                          [](auto value, int octant) { return physics::prolonged(value, octant); });
    case Operation::interpolate_correction:
      return from_coarser(parcel, from, to, n, lane,
                          [](auto value, int octant) { return physics::interpolated_correction(value, octant); });
    case Operation::align_potential:
      return from_coarser(parcel, from, to, n, lane, [&](auto value, int octant) {
        return physics::aligned_coarse_value(value, source.axis, octant);
      });
  }
}

void move_parcels(const DeviceArray<Parcel>& list, const Int3& extent, const BlockField& from, double* target,
                  double* buffer, int fields, Loops loops) {
  const Parcel* parcels = list.data();
  for_lanes(
      "move parcels", shape_for(loops), list.size(), extent, KOKKOS_LAMBDA(const Lane& lane) {
        if (lane.cells.begin.z >= parcels[lane.item].extent.z) return;
        const Parcel parcel = parcels[lane.item];
        for (int n = 0; n < fields; ++n) move_field(parcel, from, parcel.to_buffer ? buffer : target, n, lane);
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
