// Runs a kernel of any shape on the device. See core/kernels.hpp.
#pragma once

#include "gpu/engine.hpp"
#include "gpu/particles/five_steps.hpp"
#include "gpu/runtime/maxima.hpp"

namespace bettong::gpu {

struct Sites {
  explicit Sites(const State& state)
      : mesh(state.mesh().leaf_view()),
        gas(state.grid->gas()),
        fields(state.grid->fields()),
        transient(state.grid->transient()) {}

  template <class T>
  BETTONG_INLINE SiteOf<T> at(int slot, const Int3& cell) const {
    const int level = mesh.blocks[slot].level;
    const Int3 index = mesh.blocks[slot].first_cell + cell;
    return {gas(slot, cell), fields(slot, cell),   level, index, mesh.geometry.centre(level, index),
            mesh.dx(slot),   transient(slot, cell)};
  }

  LeafView mesh;
  BlockField gas, fields, transient;
};

// Copies an array, and fills the copy's ghost cells.
inline BlockField copied(const Halos& halos, const DeviceArray<double>& array, DeviceArray<double>& copy) {
  copy.resize(array.size());
  copy_bytes(copy.data(), array.data(), array.size() * sizeof(double), Copy::on_device);
  halos.fill(copy);
  return halos.view(copy);
}

template <class K>
void change_cells(State& state, const K& kernel) {
  const Grid& grid = *state.grid;
  DeviceArray<double> copies[2];
  const BlockField gas = K::reads_gas_nearby ? copied(grid.halos, grid.gas_array, copies[0]) : BlockField{};
  const BlockField fields =
      K::reach > 0 && grid.declared ? copied(grid.declared->halos, grid.declared->array, copies[1]) : BlockField{};
  const Sites sites(state);
  const TallyView books = state.books.view();
  for_leaf_columns(
      "change cells", state.mesh(), KOKKOS_LAMBDA(const Lane& lane) {
        HeldTally<> tally(books, lane.worker);
        lane.for_each([&](const Int3& index) {
          const auto near = [&](const Int3& step) {
            const auto of = [&](const BlockField& values) {
              return values.data != nullptr ? values.near(lane.item, index + step) : ConstCellValues{};
            };
            return Neighbour{of(gas), of(fields)};
          };
          const Site cell = sites.at<double>(lane.item, index);
          with_energy_for<K>(cell.gas, [&] { kernel.apply(cell, near, tally); });
        });
      });
  if (K::reach > 0) fence();  // the copies go out of scope
}

template <class K>
void change_particles(State& state, const K& kernel) {
  const ParticleView particles = state.particles.view();
  for_particles(
      "change particles", state.mesh(), particles, KOKKOS_LAMBDA(const ParticleLane& lane) {
        for (std::int64_t n = lane.begin; n < lane.end; ++n) {
          Particle p = particles.load(n);
          if (!kernel.is_active(p)) continue;
          kernel.change(p);
          particles.store(n, p);
        }
      });
}

template <class K>
double longest_step(State& state, const K& limit) {
  const Sites sites(state);
  const ParticleView particles = state.particles.view();
  const Maxima maxima(1);
  double* result = maxima.data();
  if (limits_cells<K>)
    for_leaf_columns(
        "step limit of cells", state.mesh(), KOKKOS_LAMBDA(const Lane& lane) {
          double least = never;
          lane.for_each([&](const Int3& index) {
            least = minimum(least, valid_limit(limit.of_cell(sites.at<const double>(lane.item, index))));
          });
          if (least < never) raise_to(result, reversed(least));
        });
  if (limits_particles<K>)
    for_particles(
        "step limit of particles", state.mesh(), particles, KOKKOS_LAMBDA(const ParticleLane& lane) {
          const BlockInfo block = sites.mesh.blocks[lane.slot];
          double least = never;
          for (std::int64_t n = lane.begin; n < lane.end; ++n) {
            const Particle p = particles.load(n);
            const Int3 host = sites.mesh.geometry.cell_of(block.level, p.position) - block.first_cell;
            least = minimum(least, valid_limit(limit.of_particle(p, sites.at<const double>(lane.slot, host))));
          }
          if (least < never) raise_to(result, reversed(least));
        });
  return reversed(maxima.over(state.mesh().ranks())[0]);
}

template <class K>
void run_kernel(State& state, const K& kernel) {
  if constexpr (std::is_base_of_v<CellKernel, K>)
    change_cells(state, with_tables(kernel, state.tables.on_device.data()));
  else if constexpr (std::is_base_of_v<StepLimit, K>)
    *kernel.least = longest_step(state, with_tables(kernel, state.tables.on_device.data()));
  else if constexpr (std::is_base_of_v<pmp::ParticleKernel, K>)
    change_particles(state, with_tables(kernel, state.tables.on_device.data()));
  else
    interact(state, kernel);
}

}  // namespace bettong::gpu
