// Finds the cells and particles that ask for refinement. See core/engine.hpp.
#include "gpu/mesh/mesh_loops.hpp"
#include "gpu/mesh/vector_flags.hpp"
#include "gpu/operators.hpp"
#include "gpu/particles/particle_loops.hpp"
#include "physics/mesh/refinement_criteria.hpp"

namespace bettong::gpu {

std::vector<LeafFlags> flag_own_leaves(const State& state) {
  const Mesh& mesh = state.mesh();
  const LeafView view = mesh.leaf_view();
  const BlockField gas = state.grid->gas();
  const ParticleView particles = state.particles.view();
  const RefinementSettings rules = state.settings.refinement;
  const GasSettings settings = state.settings.gas;
  const GrowingBoxes refine_boxes(mesh.leaves()), keep_boxes(mesh.leaves());
  const GrowingBoxes::View refine = refine_boxes.view(), keep = keep_boxes.view();

  if (rules.reads_neighbours()) state.grid->halos.fill(state.grid->gas_array);
  if (mesh.is_vectorised())
    for_each_on_host("flag cells", mesh.leaves(), [&](int slot, int /*worker*/) {
      const LeafFlags flags = simd::flag_block(gas, slot, view.dx(slot), state.settings);
      refine.include(slot, flags.refine.shifted(view.blocks[slot].first_cell));
      keep.include(slot, flags.keep.shifted(view.blocks[slot].first_cell));
    });
  else
    for_leaves(
        "flag cells", mesh, KOKKOS_LAMBDA(const Lane& lane) {
          const Int3 first = view.blocks[lane.item].first_cell;
          const double dx = view.dx(lane.item);
          LeafFlags flags;
          lane.for_each([&](const Int3& cell) {
            physics::flag_cell([&](const Int3& step) { return gas.near(lane.item, cell + step); }, first + cell, dx,
                               rules, settings, flags);
          });
          refine.include(lane.item, flags.refine);
          keep.include(lane.item, flags.keep);
        });
  for_particles(
      "flag particles", mesh, particles, KOKKOS_LAMBDA(const ParticleLane& lane) {
        LeafFlags flags;
        for (std::int64_t n = lane.begin; n < lane.end; ++n)
          physics::flag_particle(particles.load(n), view.geometry, view.blocks[lane.slot].level, rules, flags);
        refine.include(lane.slot, flags.refine);
        keep.include(lane.slot, flags.keep);
      });

  const std::vector<Box> to_refine = refine_boxes.read(), to_keep = keep_boxes.read();
  std::vector<LeafFlags> flags;
  for (int slot = 0; slot < mesh.leaves(); ++slot)
    if (!to_keep[slot].empty()) flags.push_back({mesh.partition().nodes()[slot], to_refine[slot], to_keep[slot]});
  return flags;
}

std::vector<LeafFlags> flag_leaves(const State& state) { return state.mesh().ranks().gather(flag_own_leaves(state)); }

}  // namespace bettong::gpu
