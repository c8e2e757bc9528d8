// The particle-mesh-particle algorithm on the device, as core/pmp/interaction.hpp defines it.
#pragma once

#include <algorithm>

#include "core/pmp/contract.hpp"
#include "gpu/mesh/mesh_loops.hpp"
#include "gpu/particles/deposit.hpp"
#include "gpu/particles/particle_loops.hpp"
#include "gpu/particles/stencil.hpp"
#include "gpu/state.hpp"

namespace bettong::gpu {

namespace five_steps {

// By slot, the cells that the stencils of its active particles cover.
template <class I>
std::vector<Box> touched_cells(const State& state, const ParticleView& particles, const I& interaction) {
  const LeafView mesh = state.mesh().leaf_view();
  const GrowingBoxes touched(state.mesh().leaves());
  const GrowingBoxes::View boxes = touched.view();
  for_particles(
      "find touched cells", state.mesh(), particles, KOKKOS_LAMBDA(const ParticleLane& lane) {
        Real3 least{never, never, never}, most{-never, -never, -never};
        for (std::int64_t n = lane.begin; n < lane.end; ++n) {
          const Particle p = particles.load(n);
          if (!interaction.is_active(p)) continue;
          least = {minimum(least.x, p.position.x), minimum(least.y, p.position.y), minimum(least.z, p.position.z)};
          most = {maximum(most.x, p.position.x), maximum(most.y, p.position.y), maximum(most.z, p.position.z)};
        }
        if (least.x == never) return;
        const auto cells_at = [&](const Real3& position) {
          return pmp::footprint(mesh.geometry, mesh.blocks[lane.slot].level, position, interaction.radius()).cells;
        };
        boxes.include(lane.slot, hull(cells_at(least), cells_at(most)));
      });
  return touched.read();
}

// Parts those boxes where a few particles lie far apart, since the buffers' cost follows their cells.
template <class I>
std::vector<Cluster> clusters_of(const State& state, const ParticleView& particles, const I& interaction,
                                 const std::vector<Box>& touched) {
  constexpr int tile = 8;
  const double width = 2 * interaction.radius() + tile;
  const auto is_wide = [&](const Box& box) { return static_cast<double>(box.count()) > 2 * width * width * width; };
  if (std::none_of(touched.begin(), touched.end(), is_wide)) return whole_blocks(touched);
  const LeafView mesh = state.mesh().leaf_view();
  const Box tiles{{}, all_axes(mesh.size / tile)};
  const GrowingBoxes of_tiles(static_cast<int>(mesh.leaves * tiles.count()));
  const GrowingBoxes::View boxes = of_tiles.view();
  for_particles(
      "find clusters", state.mesh(), particles, KOKKOS_LAMBDA(const ParticleLane& lane) {
        const BlockInfo block = mesh.blocks[lane.slot];
        for (std::int64_t n = lane.begin; n < lane.end; ++n) {
          const Particle p = particles.load(n);
          if (!interaction.is_active(p)) continue;
          const pmp::Footprint own = pmp::footprint(mesh.geometry, block.level, p.position, interaction.radius());
          boxes.include(
              static_cast<int>(lane.slot * tiles.count() + tiles.offset((own.host - block.first_cell) / tile)),
              own.cells);
        }
      });
  const std::vector<Box> parts = of_tiles.read();
  std::vector<Cluster> clusters;
  for (int slot = 0; slot < mesh.leaves; ++slot)
    for (const Box& cells :
         disjoint_hulls(parts.data() + slot * tiles.count(), parts.data() + (slot + 1) * tiles.count()))
      clusters.push_back({slot, cells});
  return clusters;
}

// Of the particles in a few blocks, spread over those that have active ones.
template <class I>
std::vector<Real3> some_active_places(const Particles& actors, const std::vector<Box>& touched, const I& interaction) {
  std::vector<int> slots;
  for (std::size_t slot = 0; slot < touched.size(); ++slot)
    if (!touched[slot].empty()) slots.push_back(static_cast<int>(slot));
  std::vector<Real3> places;
  for (std::size_t n = 0; n < slots.size(); n += 1 + slots.size() / 4)
    for (const Particle& particle : actors.read_slot(slots[n]))
      if (interaction.is_active(particle)) places.push_back(particle.position);
  return places;
}

// Calls visit(n, particle, stencil, worker) for each active particle.
template <class I, class Visit>
void for_active(const char* label, const State& state, const WindowView& windows, const ParticleView& particles,
                const I& interaction, const Visit& visit) {
  const LeafView mesh = state.mesh().leaf_view();
  for_particles(
      label, state.mesh(), particles, KOKKOS_LAMBDA(const ParticleLane& lane) {
        if (windows.window_of_slot[lane.slot] == no_window) return;
        for (std::int64_t n = lane.begin; n < lane.end; ++n) {
          Particle p = particles.load(n);
          if (interaction.is_active(p))
            visit(n, p, StencilOf<I>(mesh, windows, lane.slot, p.position, interaction.radius()), lane.worker);
        }
      });
}

template <class I>
struct DepositCrowding {
  I interaction;
  DepositView sums;

  BETTONG_INLINE void operator()(std::int64_t, Particle&, const StencilOf<I>& stencil, const Worker& worker) const {
    interaction.whole_stencil(stencil).for_each([&](const pmp::Piece& piece) {
      add_term(sums, piece.handle, piece.leaf_share * interaction.crowding(piece), worker);
    });
  }
};

template <class I>
struct Deposit {
  I interaction;
  DepositView sums;

  BETTONG_INLINE void operator()(std::int64_t, Particle& p, const StencilOf<I>& stencil, const Worker& worker) const {
    interaction.deposit(p, stencil, [&](const pmp::Piece& piece, int component, double amount) {
      add_term(sums, piece.handle * sums.components + component, piece.leaf_share * amount, worker);
    });
  }
};

template <class I>
struct Update {
  I interaction;
  ParticleView particles;
  TallyView books;

  BETTONG_INLINE void operator()(std::int64_t n, Particle& p, const StencilOf<I>& stencil, const Worker& worker) const {
    Tally tally(books, worker);
    interaction.update(p, stencil, tally);
    if constexpr (I::updates == pmp::Updates::velocity)
      particles.store_reals<3, 6>(n, p);
    else
      particles.store(n, p);
  }
};

// Leaves eta in place of each total's first component.
template <class I>
void limit_and_apply(const State& state, const Windows& windows, const I& interaction, const DepositView& sums) {
  const LeafView mesh = state.mesh().leaf_view();
  const Target* targets = windows.view().targets;
  const BlockField gas = state.grid->gas(), fields = state.grid->fields(), transient = state.grid->transient();
  const BlockField scratch = I::marks == pmp::Marks::nothing
                                 ? BlockField{}
                                 : (I::marks == pmp::Marks::mask ? state.grid->mask() : state.grid->density());
  const TallyView books = state.books.view();
  for_lanes(
      "limit and apply", shape_for(state.mesh().loops()), windows.target_count(), all_axes(mesh.size),
      KOKKOS_LAMBDA(const Lane& lane) {
        const Target target = targets[lane.item];
        Tally tally(books, lane.worker);
        lane.for_each(target.total.cells, [&](const Int3& index) {
          const std::int64_t total = target.total.first + target.total.cells.offset(index);
          const pmp::Cell cell{gas(target.slot, index),
                               scratch.data != nullptr ? scratch(target.slot, index).first : nullptr,
                               mesh.dx(target.slot), fields(target.slot, index), transient(target.slot, index)};
          const double eta = pmp::limit_and_apply(interaction, cell, sums.total(total), tally);
          if (sums.settings.mode == SumMode::rounded)
            for (int n = 0; n < column::conserved; ++n)
              tally.add(slot_of(Entry::rounding, n),
                        interaction.rounding_moved(cell, sums.total(total, 1), eta, n) * cell.volume());
          *sums.sum(total * sums.components) = eta;
        });
      });
}

// for_active and limit_and_apply through the state's own windows.
template <class I, class Visit>
void for_active(const char* label, const State& state, const ParticleView& particles, const I& interaction,
                const Visit& visit) {
  for_active(label, state, state.windows.view(), particles, interaction, visit);
}

template <class I>
void limit_and_apply(const State& state, const I& interaction, const DepositView& sums) {
  limit_and_apply(state, state.windows, interaction, sums);
}

// Through windows that are open on the stencils of the active particles.
template <class I>
void run(State& state, Windows& windows, const ParticleView& particles, const I& interaction) {
  if constexpr (I::reads == pmp::Reads::gas) windows.fetch(state.grid->gas());
  if constexpr (I::reads == pmp::Reads::gas && !I::sees_conserved_energy) windows.hide_energy_errors();
  if constexpr (I::reads == pmp::Reads::acceleration) windows.fetch(state.grid->acceleration());
  if constexpr (I::reads == pmp::Reads::acceleration_of_sinks) windows.fetch(state.grid->acceleration_of_sinks());
  if constexpr (I::reads_fields) windows.fetch_declared(state.grid->fields());
  if constexpr (I::needs_crowding)
    windows.share_crowding(windows.sum(1, [&](const DepositView& sums) {
      for_active("deposit crowding", state, windows.view(), particles, interaction,
                 DepositCrowding<I>{interaction, sums});
    }));

  if (interaction.components() > 0) {
    // Steps 1 and 2.
    const DepositView totals = windows.sum(interaction.components(), [&](const DepositView& sums) {
      for_active("deposit", state, windows.view(), particles, interaction, Deposit<I>{interaction, sums});
    });
    // Steps 3 and 5. The windows keep the gas as it was.
    limit_and_apply(state, windows, interaction, totals);
    if constexpr (I::needs_eta) windows.share_eta(totals);
  }

  // Step 4.
  if constexpr (I::updates != pmp::Updates::nothing)
    for_active("update particles", state, windows.view(), particles, interaction,
               Update<I>{interaction, particles, state.books.view()});
}

}  // namespace five_steps

template <class I>
void interact(State& state, const Particles& actors, const I& given) {
  pmp::check_interaction<I, StencilOf<I>, Tally>();
  if (!actors.exist()) return;
  const I interaction = with_tables(given, state.tables.on_device.data());
  const std::vector<Box> touched = five_steps::touched_cells(state, actors.view(), interaction);
  const bool any_active = std::any_of(touched.begin(), touched.end(), [](const Box& box) { return !box.empty(); });
  if (state.mesh().ranks().sum_of(any_active ? 1 : 0) == 0) return;
  if (state.inspection != nullptr && state.inspection->before_acting)
    state.inspection->before_acting(
        five_steps::some_active_places(actors, touched, with_tables(given, state.tables.on_host.data())));
  state.windows.open(state.mesh(), five_steps::clusters_of(state, actors.view(), interaction, touched));
  five_steps::run(state, state.windows, actors.view(), interaction);
}

template <class I>
void interact(State& state, const I& interaction) {
  interact(state, state.particles, interaction);
}

}  // namespace bettong::gpu
