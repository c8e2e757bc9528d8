#include "gpu/magnetic/induction.hpp"

#include "gpu/gas/cell_sweep.hpp"
#include "gpu/gas/device_sweep.hpp"
#include "gpu/magnetic/vector_kernels.hpp"
#include "gpu/mesh/mesh_loops.hpp"
#include "physics/magnetic/domain_faces.hpp"
#include "physics/magnetic/face_flux.hpp"

namespace bettong::gpu {

namespace {

template <int Axis>
void find_fluxes(const LeafView& view, const MagneticSweep& whole, const int* slots, std::size_t blocks,
                 const StoredFluxes& stored) {
  const Sweep sweep = whole.gas;
  const BlockField troubled = whole.troubled;
  for_lanes(
      "magnetised faces", Shape::device, blocks, all_axes(view.size) + along(Axis, 1), KOKKOS_LAMBDA(const Lane& lane) {
        const int slot = slots[lane.item];
        const Int3 above = lane.cells.begin, below = above - along(Axis, 1);
        const auto line = [&](int n) { return sweep.input.near(slot, above + along(Axis, n - physics::hydro_reach)); };
        const int side = above[Axis] == view.size ? 1 : 0;
        const CellValues list = stored(lane.item, Axis, above);
        physics::MagnetisedFace<decltype(line)>(line, Axis, sweep.gas,
                                                sweep.face_setting(slot, Axis, above, troubled, view.dx(slot)))
            .solve(sweep.input(slot, side == 1 ? below : above)[sweep.gas.fields() + 2 * Axis + side], Axis,
                   sweep.stage.dt / view.dx(slot), [&](int flux, double value) { list[flux] = value; });
      });
}

template <int Axis>
void find_edges(const LeafView& view, const MagneticSweep& whole, const int* slots, std::size_t blocks,
                const StoredFluxes& stored) {
  const BlockField input = whole.gas.input;
  const GasSettings gas = whole.gas.gas;
  const EdgeField edges = whole.edges;
  for_lanes(
      "edges", Shape::device, blocks, all_axes(view.size + 1) - along(Axis, 1), KOKKOS_LAMBDA(const Lane& lane) {
        const int slot = slots[lane.item];
        const Int3 edge = lane.cells.begin;
        const auto corner = [&](int quadrant) {
          const Int3 cell = edge + physics::step_to_quadrant(Axis, quadrant);
          const auto sample = physics::magnetised_sample<double>([&](int n) { return input(slot, cell)[n]; }, gas);
          const double centre = physics::electric_field(sample.flow.velocity, sample.field, Axis);
          const auto face = [&](int turn) {
            const int across = (Axis + 1 + turn) % 3, side = 1 - ((quadrant >> turn) & 1);
            const ConstCellValues flux = stored(lane.item, across, cell + along(across, side));
            const double bias =
                edges.is_bare(slot, across, edge[across])
                    ? 0
                    : physics::upwind_bias(flux[physics::flux_slot::velocity], physics::slowness_of(sample));
            return physics::CornerFace<double>(flux[physics::flux_count(gas) + 1 - turn], centre, bias, side);
          };
          return physics::corner_value(centre, face(0), face(1));
        };
        double corners[4] = {};
        for (int quadrant = 0; quadrant < 4; ++quadrant) {
          if (!Box{{}, all_axes(view.size)}.contains(edge + physics::step_to_quadrant(Axis, quadrant))) continue;
          corners[quadrant] = corner(quadrant);
          if (edges.is_on_rim(Axis, edge)) edges.corner(slot, Axis, quadrant, edge) = corners[quadrant];
        }
        edges(slot, Axis, edge) = physics::edge_value<double>([&](int quadrant) { return corners[quadrant]; });
      });
}

// A lane's cells are (along the axis, place on the ring, axis).
Int3 rim_extent(int size) { return {size, 4 * size, 3}; }

// Changes the corner values at faces with a coarser leaf or the end of the domain beyond them.
void apply_bare_faces(const Mesh& mesh, const Sweep& sweep, const EdgeField& edges) {
  const LeafView view = mesh.leaf_view();
  const BlockField input = sweep.input;
  const GasSettings gas = sweep.gas;
  for_lanes(
      "edges at bare faces", shape_for(mesh.loops()), mesh.leaves(), rim_extent(view.size),
      KOKKOS_LAMBDA(const Lane& lane) {
        if (edges.bare_faces[lane.item] == 0) return;
        const BlockInfo block = view.blocks[lane.item];
        const Int3 cells = view.geometry.box(block.level).end;
        lane.for_each([&](const Int3& at) {
          const int axis = at.z;
          const Int3 edge = edges.edge_on_ring(axis, at.y, at.x);
          const auto outward = [&](int across) {
            const int index = block.first_cell[across] + edge[across];
            return view.geometry.is_periodic(across) ? 0 : (index == 0 ? -1 : (index == cells[across] ? 1 : 0));
          };
          const int first = (axis + 1) % 3, second = (axis + 2) % 3;
          if (!edges.is_bare(lane.item, first, edge[first]) && !edges.is_bare(lane.item, second, edge[second])) return;
          for (int quadrant = 0; quadrant < 4; ++quadrant) {
            const Int3 cell = edge + physics::step_to_quadrant(axis, quadrant);
            if (!Box{{}, all_axes(view.size)}.contains(cell)) continue;
            const auto gain = [&](int turn, int across) {
              if (!edges.is_bare(lane.item, across, edge[across]) || outward(across) != 0) return 0.0;
              return physics::corner_gain_from_coarser(
                  input(lane.item, cell), input.near(lane.item, cell + along(across, edges.side_of(edge[across]))),
                  axis, quadrant, turn, gas);
            };
            const double gains[] = {gain(0, first), gain(1, second)};
            double& value = edges.corner(lane.item, axis, quadrant, edge);
            if (gains[0] != 0 || gains[1] != 0) value += gains[0] + gains[1];
            if (outward(first) != 0 || outward(second) != 0)
              value = physics::corner_at_domain_faces(value, input(lane.item, cell), axis, outward(first),
                                                      outward(second), view.geometry, gas);
          }
        });
      });
}

void join_rims(const Mesh& mesh, const EdgeField& edges, const char* quadrants) {
  for_lanes(
      "join rims", shape_for(mesh.loops()), mesh.leaves(), rim_extent(edges.size), KOKKOS_LAMBDA(const Lane& lane) {
        const Int3 begin = lane.cells.begin, end = lane.cells.end;
        lane.for_each({begin, {begin.x + 1, end.y, end.z}}, [&](const Int3& at) {
          const int axis = at.z;
          const Int3 edge = edges.edge_on_ring(axis, at.y, at.x);
          const int present = static_cast<unsigned char>(quadrants[stretch_of(
              lane.item, axis, edges.side_of(edge[(axis + 1) % 3]), edges.side_of(edge[(axis + 2) % 3]))]);
          const int count = (present & 1) + ((present >> 1) & 1) + ((present >> 2) & 1) + (present >> 3);
          const double* corners[4];
          for (int quadrant = 0; quadrant < 4; ++quadrant)
            corners[quadrant] = &edges.corner(lane.item, axis, quadrant, edge);
          const std::int64_t stride = EdgeField::region(0, 0, edges.size).stride[axis];
          double* values = &edges(lane.item, axis, edge);
          for (int n = 0; n < end.x - begin.x && count > 0; ++n)
            values[n * stride] = physics::edge_value<double>(
                [&](int quadrant) { return ((present >> quadrant) & 1) != 0 ? corners[quadrant][n] : 0; }, count);
        });
      });
}

// A lane's cells are (place on the face, face).
void complete_recorded_fluxes(const Mesh& mesh, const Sweep& sweep, const EdgeField& edges) {
  for_lanes(
      "recorded Poynting fluxes", shape_for(mesh.loops()), mesh.leaves(), Int3{edges.size, edges.size, faces},
      KOKKOS_LAMBDA(const Lane& lane) {
        for (int face = lane.cells.begin.z; face < lane.cells.end.z; ++face) {
          const std::int64_t origin = sweep.flux_offsets[faces * lane.item + face];
          if (origin == not_recorded) continue;
          lane.for_each({{0, 0, face}, {edges.size, edges.size, face + 1}}, [&](const Int3& at) {
            const Int3 place{at.x, at.y, 0};
            sweep.recorded_flux(origin, place)[physics::flux_slot::first_field + field::energy] +=
                edges.poynting_flux(sweep, lane.item, cell_at_face(place, face, edges.size), face);
          });
        }
      });
}

void mark_on_device(const Mesh& mesh, const Sweep& sweep, const DeviceArray<int>& slots) {
  const int* list = slots.data();
  for_lanes(
      "mark magnetised cells", Shape::device, slots.size(), all_axes(mesh.block_size()),
      KOKKOS_LAMBDA(const Lane& lane) {
        const int slot = list[lane.item];
        const Int3 cell = lane.cells.begin;
        sweep.marks(slot, cell)[0] = physics::magnetised_mark_of_cell(
            [&](const Int3& step) { return sweep.input.near(slot, cell + step); }, sweep.gas);
      });
}

void finish_on_device(const Mesh& mesh, const Sweep& sweep, const EdgeField& edges, int* flags) {
  const LeafView view = mesh.leaf_view();
  for_lanes(
      "induce", Shape::device, mesh.leaves(), all_axes(view.size), KOKKOS_LAMBDA(const Lane& lane) {
        const int slot = lane.item, first_face = sweep.gas.fields();
        const Int3 cell = lane.cells.begin;
        const CellValues output = sweep.output(slot, cell);
        physics::Conserved<double> u = physics::load_conserved(output);
        const double dt_over_dx = sweep.stage.dt / view.dx(slot);
        if (!sweep.gas.is_isothermal())
          u.energy = physics::after_poynting_flux(
              u.energy, [&](int face) { return edges.poynting_flux(sweep, slot, cell, face); },
              sweep.stage.flux_weight() * dt_over_dx);
        physics::induce(
            u, [&](int face) { return sweep.initial(slot, cell)[first_face + face]; },
            [&](int face) { return sweep.input(slot, cell)[first_face + face]; }, edges.of_cell(slot, cell), dt_over_dx,
            sweep.stage, sweep.gas, [&](int face, double value) { output[first_face + face] = value; });
        set_bits(flags + slot, finish_cell(u, sweep.gas, sweep.marks(slot, cell)[0], dt_over_dx));
        physics::store_conserved(u, output);
      });
}

}  // namespace

void Induction::mark_cells(const Sweep& sweep, const Slots& slots) const {
  if (!mesh_.is_vectorised()) return mark_on_device(mesh_, sweep, slots.on_device);
  for_each_on_host("mark magnetised cells", slots.count(),
                   [&](int item, int /*worker*/) { simd::mark_magnetised_block(sweep, slots.on_host[item]); });
}

void Induction::sweep_blocks(const Sweep& sweep, const BlockField& troubled, const Slots& slots,
                             DeviceArray<double>& face_fluxes) {
  const LeafView view = mesh_.leaf_view();
  values_.resize(EdgeField::region(view.leaves, 0, view.size).origin);
  const MagneticSweep whole{sweep, edges_of(sweep), troubled};
  if (mesh_.is_vectorised())
    for_each_on_host("magnetised stage", slots.count(), [&](int item, int /*worker*/) {
      simd::sweep_magnetised_block(whole, slots.on_host[item], view.dx(slots.on_host[item]));
    });
  else
    sweep_in_batches(mesh_, sweep, slots.on_device, physics::flux_count(sweep.gas) + physics::electric_slots,
                     face_fluxes, nullptr, [&](const int* batch, std::size_t blocks, const StoredFluxes& stored) {
                       find_fluxes<0>(view, whole, batch, blocks, stored);
                       find_fluxes<1>(view, whole, batch, blocks, stored);
                       find_fluxes<2>(view, whole, batch, blocks, stored);
                       find_edges<0>(view, whole, batch, blocks, stored);
                       find_edges<1>(view, whole, batch, blocks, stored);
                       find_edges<2>(view, whole, batch, blocks, stored);
                     });
}

EdgeField Induction::join_edges(const Sweep& sweep) const {
  const EdgeField edges = edges_of(sweep);
  const Geometry& geometry = mesh_.tree().geometry();
  const bool has_bare_faces = mesh_.tree().finest_level() > 0 || !geometry.is_periodic(0) || !geometry.is_periodic(1) ||
                              !geometry.is_periodic(2);
  if (has_bare_faces) apply_bare_faces(mesh_, sweep, edges);
  mesh_.run(corners_, {edges.rims}, edges.rims);
  join_rims(mesh_, edges, quadrants_.data());
  mesh_.run(fine_to_coarse_, {values_.data()}, values_.data());
  if (has_bare_faces && !sweep.gas.is_isothermal()) complete_recorded_fluxes(mesh_, sweep, edges);
  return edges;
}

void Induction::finish_cells(const Sweep& sweep, int* flags) const {
  const LeafView view = mesh_.leaf_view();
  const EdgeField edges = edges_of(sweep);
  if (!mesh_.is_vectorised()) return finish_on_device(mesh_, sweep, edges, flags);
  for_each_on_host("induce", view.leaves, [&](int slot, int /*worker*/) {
    flags[slot] |= simd::induce_block(sweep, edges, slot, view.dx(slot));
  });
}

}  // namespace bettong::gpu
