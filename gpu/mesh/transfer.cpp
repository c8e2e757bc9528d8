#include "gpu/mesh/transfer.hpp"

#include "gpu/mesh/vector_transfer.hpp"
#include "gpu/runtime/loops.hpp"
#include "physics/gravity/poisson.hpp"
#include "physics/magnetic/domain_faces.hpp"
#include "physics/magnetic/level_transfer.hpp"
#include "physics/mesh/gas_prolongation.hpp"

namespace bettong::gpu {
namespace {

// One field of a cell and its six neighbours, as a function of the step to them.
struct Neighbourhood {
  double centre, across[faces];

  BETTONG_INLINE double operator()(const Int3& step) const {
    if (step.x != 0) return step.x < 0 ? across[0] : across[1];
    if (step.y != 0) return step.y < 0 ? across[2] : across[3];
    if (step.z != 0) return step.z < 0 ? across[4] : across[5];
    return centre;
  }
};

template <Operation Which, int Axis>
BETTONG_INLINE double child_of(const Neighbourhood& value, int octant) {
  if (Which == Operation::prolong) return physics::prolonged(value, octant);
  if (Which == Operation::interpolate_correction) return physics::interpolated_correction(value, octant);
  return physics::aligned_coarse_value(value, Axis, octant);
}

// Here a lane's cells count coarse cells. Each fills its children in the parcel.
template <Operation Which, int Axis = 0>
BETTONG_INLINE void from_coarser(const Parcel& parcel, const BlockField& from, double* to, int fields,
                                 const Lane& lane) {
  const Box fine{parcel.source.first, parcel.source.first + parcel.extent};
  const Box coarse = intersection(lane.cells.shifted(fine.coarsened().begin), fine.coarsened());
  const Region target = parcel.target.from(-1 * fine.begin);
  const int count = coarse.extent().x;

  // Bit n stands for octant n. The parcel may end between two children.
  const auto halves = [&](int axis, int index, int lower) BETTONG_INLINE_LAMBDA {
    return (2 * index >= fine.begin[axis] ? lower : 0) | (2 * index + 1 < fine.end[axis] ? ~lower : 0);
  };
  for (int z = coarse.begin.z; z < coarse.end.z; ++z)
    for (int y = coarse.begin.y; y < coarse.end.y && count > 0; ++y) {
      const Int3 first{coarse.begin.x, y, z};
      const auto near = [&](const Int3& step)
                            BETTONG_INLINE_LAMBDA { return from.near(parcel.source.slot, first + step); };
      const ConstCellValues row = near({}), before = near({-1, 0, 0}), after = near({count, 0, 0});
      const ConstCellValues yl = near({0, -1, 0}), yu = near({0, 1, 0}), zl = near({0, 0, -1}), zu = near({0, 0, 1});
      const int wanted_in_row = halves(1, y, 0b00110011) & halves(2, z, 0b00001111);
      for (int n = 0; n < fields; ++n)
        for (int x = 0; x < count; ++x) {
          const auto at = [&](const ConstCellValues& cells, int i) BETTONG_INLINE_LAMBDA { return (&cells[n])[i]; };
          const Neighbourhood value{at(row, x),
                                    {x > 0 ? at(row, x - 1) : before[n], x + 1 < count ? at(row, x + 1) : after[n],
                                     at(yl, x), at(yu, x), at(zl, x), at(zu, x)}};
          const int wanted = wanted_in_row & halves(0, first.x + x, 0b01010101);
          const std::int64_t place = target.offset(2 * (first + along(0, x))) + n * target.field_stride;
          double children[8];  // found together, so that they share their slopes
          for_each_octant([&](int octant) BETTONG_INLINE_LAMBDA {
            children[octant] = Which == Operation::prolong && from.rules.is_constant(n)
                                   ? value.centre
                                   : child_of<Which, Axis>(value, octant);
          });
          for_each_octant([&](int octant) BETTONG_INLINE_LAMBDA {
            if (((wanted >> octant) & 1) == 0) return;
            double& result = to[place + dot(target.stride, octant_offset(octant))];
            result = Which == Operation::interpolate_correction && parcel.adds ? result + children[octant]
                                                                               : children[octant];
          });
        }
    }
}

BETTONG_INLINE void from_coarser_gas(const Parcel& parcel, const BlockField& from, double* to, int fields,
                                     const Lane& lane, physics::Children kind) {
  const Box fine{parcel.source.first, parcel.source.first + parcel.extent}, coarse = fine.coarsened();
  const Region target = parcel.target.from(-1 * fine.begin);
  lane.for_each({{}, coarse.extent()}, [&](const Int3& index) {
    const Int3 parent = coarse.begin + index;
    const auto near = [&](const Int3& step) { return from.near(parcel.source.slot, parent + step); };
    int wanted = 0;  // a bit for each child: the parcel may end between two
    for (int octant = 0; octant < 8; ++octant)
      wanted |= fine.contains(2 * parent + octant_offset(octant)) ? 1 << octant : 0;
    const std::int64_t first = target.offset(2 * parent);
    const auto store = [&](int octant, int n, double value) {
      if (((wanted >> octant) & 1) != 0)
        to[first + (dot(target.stride, octant_offset(octant)) + n * target.field_stride)] = value;
    };
    physics::GasProlongation<decltype(near)>(near).fill(fields, kind, store, from.mass_fractions);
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

// Each family of operations has a kernel of its own: one for all would run out of registers.
enum Family { from_regions = 1, from_coarser_values = 2, from_coarser_gas_cells = 4 };

BETTONG_INLINE Family family_of(Operation operation) {
  if (operation == Operation::prolong_gas_halo || operation == Operation::prolong_gas_cells)
    return from_coarser_gas_cells;
  return operation < Operation::prolong ? from_regions : from_coarser_values;
}

BETTONG_INLINE void move_from_region(const Parcel& parcel, const BlockField& from, double* to, int fields,
                                     const Lane& lane) {
  const Int3 stride{1, parcel.source.region.stride.y, parcel.source.region.stride.z};
  const int axis = parcel.source.axis;
  const auto fill = [&](int scale, auto value) { from_region(parcel, from.data, to, fields, lane, scale, value); };
  if (parcel.adds)
    return lane.for_each({{}, parcel.extent}, [&](const Int3& cell) {
      to[parcel.target.offset(cell)] += from.data[parcel.source.region.offset(cell)];
    });
  switch (parcel.source.operation) {
    case Operation::mirror:
      return fill(1, [&](const double* in, int n) { return from.rules.reverses(n, axis) ? -*in : *in; });
    case Operation::restrict_cells:
      return fill(2, [stride](const double* in, int) BETTONG_INLINE_LAMBDA {
        return physics::restricted([&](int octant)
                                       BETTONG_INLINE_LAMBDA { return in[dot(stride, octant_offset(octant))]; });
      });
    case Operation::restrict_faces:
      return fill(2, [&](const double* in, int) {
        return physics::restricted_flux([&](int a, int b) { return in[a + b * stride.y]; });
      });
    case Operation::restrict_edges:
      return fill(2, [&](const double* in, int) { return 0.5 * (in[0] + in[stride[axis]]); });
    default:
      return fill(1, [](const double* in, int) { return *in; });
  }
}

template <Family Which>
BETTONG_INLINE void move(const Parcel& parcel, const BlockField& from, double* to, int fields, const Lane& lane) {
  const Operation operation = parcel.source.operation;
  if (Which == from_regions) return move_from_region(parcel, from, to, fields, lane);
  if (Which == from_coarser_gas_cells)
    return from_coarser_gas(
        parcel, from, to, fields, lane,
        operation == Operation::prolong_gas_halo ? physics::Children::halo : physics::Children::cells);
  if (operation == Operation::prolong) return from_coarser<Operation::prolong>(parcel, from, to, fields, lane);
  if (operation == Operation::interpolate_correction)
    return from_coarser<Operation::interpolate_correction>(parcel, from, to, fields, lane);
  if (parcel.source.axis == 0) return from_coarser<Operation::align_potential, 0>(parcel, from, to, fields, lane);
  if (parcel.source.axis == 1) return from_coarser<Operation::align_potential, 1>(parcel, from, to, fields, lane);
  return from_coarser<Operation::align_potential, 2>(parcel, from, to, fields, lane);
}

// The faces of magnetised gas have formulas of their own.
BETTONG_INLINE int fields_to_move(const Parcel& parcel, const BlockField& from, int fields) {
  return from.has_faces && parcel.source.operation != Operation::copy ? from.first_face() : fields;
}

template <Family Which>
void move_parcels(const DeviceArray<Parcel>& list, const Int3& extent, const BlockField& from, double* target,
                  double* buffer, int fields, Loops loops) {
  const Parcel* parcels = list.data();
  for_lanes(
      "move parcels", shape_for(loops), list.size(), extent, KOKKOS_LAMBDA(const Lane& lane) {
        if (lane.worker.shape == Shape::host && parcels[lane.item].suits_vectors) return;
        const Parcel parcel = parcels[lane.item];
        if (family_of(parcel.source.operation) == Which)
          move<Which>(parcel, from, parcel.to_buffer ? buffer : target, fields_to_move(parcel, from, fields), lane);
      });
}

// What that leaves of magnetised gas.
void move_faces(const DeviceArray<Parcel>& list, const Int3& extent, const BlockField& from, double* target,
                double* buffer, Loops loops) {
  const Parcel* parcels = list.data();
  for_lanes(
      "move faces", shape_for(loops), list.size(), extent, KOKKOS_LAMBDA(const Lane& lane) {
        const Parcel& parcel = parcels[lane.item];
        const Source& source = parcel.source;
        if (source.operation == Operation::copy) return;
        const int first_face = from.first_face();
        lane.for_each({{}, parcel.extent}, [&](const Int3& cell) {
          const CellValues result = parcel.target.at(parcel.to_buffer ? buffer : target, cell);
          if (source.operation == Operation::mirror) {
            const int last = source.outward < 0 ? physics::hydro_reach - 1 : 0;
            physics::mirror_field(source.region.at(from.data, cell),
                                  source.region.at(from.data, cell + along(source.axis, last - cell[source.axis])),
                                  first_face, source.axis, source.outward, source.boundary, result);
          } else if (source.operation == Operation::restrict_cells) {
            for (int face = 0; face < faces; ++face)
              result[first_face + face] = physics::restricted_face(face, [&](int octant) {
                return source.region.at(from.data, 2 * cell + octant_offset(octant))[first_face + face];
              });
          } else {
            const Int3 child = source.first + cell;
            physics::prolong_faces([&](const Int3& step) { return from.near(source.slot, coarsen(child) + step); },
                                   octant_of(child), first_face, result);
          }
        });
      });
}

}  // namespace

Transfer::Transfer(const TransferPlan& plan)
    : fields_(plan.fields),
      allows_vectors_(plan.allows_vectors),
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
      parcel.suits_vectors = allows_vectors_ && simd::can_move(parcel);
      side.families[0] |= family_of(parcel.source.operation);
      if (!parcel.suits_vectors) side.families[1] |= family_of(parcel.source.operation);
      parcels.push_back(parcel);
    }
    if (used > first) side.messages.push_back({rank, first, used - first});
  }
  side.parcels.assign(parcels);
  side.largest_extent = extents.end;
  side.buffer.resize(used);
  return side;
}

void Transfer::plant_fault(std::int64_t place) const {
  for (const Parcel& parcel : incoming_.parcels.read())
    for_each_cell({{}, parcel.extent}, [&](const Int3& cell) {
      if (parcel.target.offset(cell) == place) planted_ = parcel.source.region.offset(cell);
    });
}

void Transfer::move_all(const Side& side, const BlockField& source, double* target, Loops loops) const {
  const bool in_vectors = shape_for(loops) == Shape::host;
  if (in_vectors)
    for_each_on_host("move parcels", static_cast<int>(side.parcels.size()), [&](int item, int /*worker*/) {
      const Parcel& parcel = side.parcels.data()[item];
      if (parcel.suits_vectors)
        simd::move_parcel(parcel, source, parcel.to_buffer ? side.buffer.data() : target,
                          fields_to_move(parcel, source, fields_));
    });
  const auto move_family = [&](auto family) {
    if ((side.families[in_vectors ? 1 : 0] & family.value) != 0)
      move_parcels<decltype(family)::value>(side.parcels, side.largest_extent, source, target, side.buffer.data(),
                                            fields_, loops);
  };
  move_family(std::integral_constant<Family, from_regions>());
  move_family(std::integral_constant<Family, from_coarser_values>());
  move_family(std::integral_constant<Family, from_coarser_gas_cells>());
  if (source.has_faces) move_faces(side.parcels, side.largest_extent, source, target, side.buffer.data(), loops);
}

void Transfer::run(const BlockField& source, double* target, Loops loops, const MpiRanks& ranks,
                   const std::function<void()>& meanwhile) const {
  move_all(outgoing_, source, target, loops);
  ranks.exchange(outgoing_.buffer.data(), outgoing_.messages, incoming_.buffer.data(), incoming_.messages, 1,
                 meanwhile);
  if (planted_) flip_bit(incoming_.buffer.data() + *std::exchange(planted_, {}), planted_bit);
  move_all(incoming_, {incoming_.buffer.data()}, target, loops);
}

}  // namespace bettong::gpu
