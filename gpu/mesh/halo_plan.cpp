#include "gpu/mesh/halo_plan.hpp"

#include "physics/gas/reconstruction.hpp"

namespace bettong::gpu {
namespace {

Source beyond_domain(Boundary boundary, const Region& block, int face, int size) {
  const int axis = axis_of(face);
  const bool lower = outward_of(face) < 0;
  const bool mirrors = reflects(boundary);
  const int first = lower ? (mirrors ? physics::hydro_reach - 1 : 0) : size - 1;
  Source source{mirrors ? Operation::mirror : Operation::copy, block.from(along(axis, first)), axis};
  source.outward = outward_of(face);
  source.boundary = boundary;
  source.region.stride[axis] *= mirrors ? -1 : 0;
  return source;
}

// The half block that a child fills, in its parent's indices.
Box octant_box(const Node& child, int size) {
  const Int3 begin = (size / 2) * octant_offset(octant_of(child.index));
  return {begin, begin + all_axes(size / 2)};
}

}  // namespace

HaloPlan::HaloPlan(const Partition& partition, int fields, const FieldRules& rules)
    : beyond(faces * partition.leaf_count()),
      direct(partition.rank(), fields),
      prolonged(partition.rank(), fields),
      waits(partition.leaf_count()) {
  const BlockTree& tree = partition.tree();
  const int size = tree.block_size();
  const auto block = [&](int node) { return block_region(partition.slot(node), size, fields); };
  prolonged.allows_vectors = rules.constant == 0;
  array_size = block_region(partition.leaf_count(), size, fields).origin;

  for (const int leaf : partition.leaves_and_neighbours())
    for (int face = 0; face < faces; ++face) {
      const std::vector<int> across = partition.leaves_across(leaf, face);
      const int finer = across.empty() ? 0 : tree[across[0]].level - tree[leaf].level;
      const Int3 shift = size * step_of(face);
      const Box slab = slab_of(face, size, physics::hydro_reach);
      const Region halo = packed_region(array_size, slab.extent(), fields).from(-1 * slab.begin);
      if (partition.is_mine(leaf)) {
        const bool in_place = !across.empty() && finer == 0 && partition.is_mine(across[0]);
        beyond[faces * partition.slot(leaf) + face] = in_place ? block(across[0]).from(-1 * shift) : halo;
        if (in_place) continue;
        array_size += slab.count() * fields;
      }

      const auto add = [&](TransferPlan& plan, int from, const Box& part, const Source& source) {
        plan.add(partition.owner(from), partition.owner(leaf), part.extent(), source, halo.from(part.begin));
        if (partition.is_mine(leaf) && (finer < 0 || !partition.is_mine(from))) waits[partition.slot(leaf)] = true;
      };
      if (across.empty())
        add(direct, leaf, slab,
            beyond_domain(tree.geometry().face_for_field(axis_of(face), outward_of(face)), block(leaf), face, size));
      for (const int other : across) {
        if (finer == 0) {
          add(direct, other, slab, {Operation::copy, block(other).from(slab.begin - shift)});
        } else if (finer > 0) {
          const Box child = octant_box(tree[other], size).shifted(shift);
          const Box part = intersection(slab, child);
          add(direct, other, part, {Operation::restrict_cells, block(other).from(2 * (part.begin - child.begin))});
        } else {
          const Int3 in_coarse_block = size * octant_offset(octant_of(tree[leaf].index + step_of(face)));
          add(prolonged, other, slab,
              {rules.is_gas ? Operation::prolong_gas_halo : Operation::prolong,
               {},
               0,
               partition.slot(other),
               in_coarse_block + slab.begin - shift});
        }
      }
    }
  ++array_size;
}

FluxPlan::FluxPlan(const Partition& partition, int fluxes)
    : offsets(faces * partition.leaf_count(), not_recorded), fine_to_coarse(partition.rank(), fluxes) {
  const BlockTree& tree = partition.tree();
  const int size = tree.block_size();
  const auto reserve = [&] { return std::exchange(array_size, array_size + size * size * fluxes); };
  const auto record = [&](int leaf, int face) {
    return partition.is_mine(leaf) ? offsets[faces * partition.slot(leaf) + face] = reserve() : not_recorded;
  };

  for (const int leaf : partition.leaves_and_neighbours())
    for (int face = 0; face < faces; ++face) {
      const std::vector<int> across = partition.leaves_across(leaf, face);
      if (across.size() == 1) continue;
      RecordedFace recorded{partition.slot(leaf), face, record(leaf, face)};
      if (partition.is_mine(leaf)) {
        if (!across.empty()) recorded.fine = reserve();
        recorded.is_diode = across.empty() && tree.geometry().face(axis_of(face), outward_of(face)) == Boundary::diode;
        if (across.empty()) boundaries.push_back(recorded);
        if (!across.empty() || recorded.is_diode) corrections[axis_of(face)].push_back(recorded);
      }
      for (const int finer : across)
        fine_to_coarse.add(
            partition.owner(finer), partition.owner(leaf), {size / 2, size / 2, 1},
            {Operation::restrict_faces, face_region(record(finer, face ^ 1), size, fluxes)},
            face_region(recorded.fine, size, fluxes).from(on_face(octant_box(tree[finer], size).begin, axis_of(face))));
    }
}

}  // namespace bettong::gpu
