// The field outside the hydro step: at a regrid and in a survey. See gpu/operators.hpp.
#include "gpu/mesh/mesh_loops.hpp"
#include "gpu/operators.hpp"
#include "physics/magnetic/level_transfer.hpp"

namespace bettong::gpu {

namespace {

using physics::Standing;

// Of the block itself, or of the one a step away.
Standing standing_of(const BlockTree& old, const BlockTree& tree, int leaf, const Int3& step) {
  const int node = step == Int3{} ? leaf : tree.neighbour(leaf, step);
  if (node == no_node) return Standing::none;
  if (!tree[node].is_leaf()) return Standing::finer;
  const int level = tree[node].level, depth = old.covering_block(level + 1, 2 * tree.box(node).begin)->level;
  return depth < level ? Standing::prolonged : (depth == level ? Standing::kept : Standing::merged);
}

}  // namespace

void join_faces(State& state, const BlockTree& old) {
  const Mesh& mesh = state.mesh();
  std::vector<Standing> list;  // by slot: across each face, then its own
  for (int slot = 0; slot < mesh.leaves(); ++slot)
    for (int face = 0; face <= faces; ++face)
      list.push_back(
          standing_of(old, mesh.tree(), mesh.partition().nodes()[slot], face < faces ? step_of(face) : Int3{}));
  const DeviceArray<Standing> on_device(list);
  const DeviceArray<double> array(faces * state.grid->leaf_cells());
  const Standing* standings = on_device.data();
  const BlockField gas = state.grid->gas(), agreed{array.data(), gas.size, faces};
  const int first_face = gas.first_face();
  state.grid->halos.fill(gas);
  for_leaves(
      "agree on faces", mesh, KOKKOS_LAMBDA(const Lane& lane) {
        const Standing* around = standings + (faces + 1) * lane.item;
        lane.for_each([&](const Int3& cell) {
          for (int face = 0; face < faces; ++face) {
            const Int3 beside = cell + step_of(face);
            const Standing other = around[Box{{}, all_axes(gas.size)}.contains(beside) ? faces : face];
            agreed(lane.item, cell)[face] =
                physics::agreed_face(gas(lane.item, cell)[first_face + face], around[faces],
                                     gas.near(lane.item, beside)[first_face + (face ^ 1)], other);
          }
        });
      });
  for_lanes(
      "fill inner faces", shape_for(mesh.loops()), mesh.leaves(), all_axes(gas.size / 2),
      KOKKOS_LAMBDA(const Lane& lane) {
        lane.for_each([&](const Int3& parent) {
          const auto face = [&](int octant, int n) -> double& {
            return gas(lane.item, 2 * parent + octant_offset(octant))[first_face + n];
          };
          for (int octant = 0; octant < 8; ++octant)
            for (int n = 0; n < faces; ++n) face(octant, n) = agreed(lane.item, 2 * parent + octant_offset(octant))[n];
          if (standings[(faces + 1) * lane.item + faces] == Standing::prolonged) physics::fill_inner_faces(face);
        });
      });
}

void raise_to_magnetised_rate(const State& state, double* rate) {
  const Mesh& mesh = state.mesh();
  const LeafView view = mesh.leaf_view();
  const BlockField gas = state.grid->gas(), shown = state.grid->rates();
  const GasSettings settings = state.settings.gas;
  for_leaves(
      "fast speeds", mesh, KOKKOS_LAMBDA(const Lane& lane) {
        lane.for_each([&](const Int3& index) {
          const ConstCellValues cell = gas(lane.item, index);
          const physics::Conserved<double> u = physics::load_conserved(cell);
          const double signal = physics::magnetised_signal_speed(u, physics::magnetic_energy(cell, settings), settings);
          const double own = rate_of(physics::step_speed(u, signal), view.dx(lane.item));
          raise_to(rate, own);
          if (shown.data != nullptr) shown(lane.item, index)[0] = own;
        });
      });
}

void survey_field(const State& state, const TallyView& sums, double* largest) {
  const LeafView view = state.mesh().leaf_view();
  const BlockField gas = state.grid->gas();
  const GasSettings settings = state.settings.gas;
  for_leaf_columns(
      "survey field", state.mesh(), KOKKOS_LAMBDA(const Lane& lane) {
        HeldTally<11> tally(sums, lane.worker);
        const double volume = view.volume(lane.item);
        physics::FieldSizes most{0, 0};
        lane.for_each([&](const Int3& cell) {
          const physics::FieldSizes sizes = physics::survey_field(gas(lane.item, cell), volume, settings, tally);
          most = {maximum(most.largest_face, sizes.largest_face), maximum(most.divergence, sizes.divergence)};
        });
        raise_to(largest, most.largest_face);
        raise_to(largest + 1, most.divergence);
      });
}

}  // namespace bettong::gpu
