// All that the Kokkos engine holds on one rank.
#pragma once

#include <memory>

#include "gpu/gas/hydro.hpp"
#include "gpu/gravity/multigrid.hpp"
#include "gpu/gravity/work.hpp"
#include "gpu/particles/particles.hpp"
#include "gpu/particles/windows.hpp"

namespace bettong::gpu {

// The potential of the leaves, and its solver.
struct SelfGravity {
  explicit SelfGravity(const Mesh& mesh) : halos(mesh, 1), array(halos.array_size()), solver(mesh) {}

  Halos halos;
  DeviceArray<double> array;
  Multigrid solver;
  std::optional<DeviceArray<double>> of_sinks;  // their part of the array, after a solve with sinks
};

// What is built anew when the tree or the partition changes.
struct Grid {
  Grid(Partition partition, const Settings& settings, const MpiRanks& ranks)
      : mesh(std::move(partition), settings.layout.loops, ranks),
        halos(mesh, settings.gas),
        gas_array(halos.array_size()),
        hydro(mesh, halos, settings.gas, spare_array, settings.time.integrator),
        acceleration_array(settings.gravity.acts() ? 3 * leaf_cells() : 0) {
    if (settings.gravity.has_sources()) self_gravity.emplace(mesh);
    if (settings.has_gravity_work()) work.emplace(mesh, settings);
  }

  std::size_t leaf_cells() const { return block_region(mesh.leaves(), mesh.block_size(), 1).origin; }

  BlockField gas() const { return halos.view(gas_array); }
  // With no data unless anything gravitates.
  BlockField potential() const { return self_gravity ? self_gravity->halos.view(self_gravity->array) : BlockField{}; }
  const Multigrid* solver() const { return self_gravity ? &self_gravity->solver : nullptr; }

  bool holds_sink_potential() const { return self_gravity && self_gravity->of_sinks; }
  // With no data unless it is held.
  BlockField sink_potential() const {
    return holds_sink_potential() ? self_gravity->halos.view(*self_gravity->of_sinks) : BlockField{};
  }
  BlockField held_sink_potential() {
    if (!holds_sink_potential()) self_gravity->of_sinks.emplace().assign_zeros(self_gravity->array.size());
    return sink_potential();
  }

  BlockField acceleration_of_sinks() const { return {sink_acceleration_array.data(), mesh.block_size(), 3}; }
  BlockField acceleration() const { return {acceleration_array.data(), mesh.block_size(), 3}; }

  BlockField driving() const { return {driving_array.data(), mesh.block_size(), 3}; }

  // See Held::rates. With no data, except while the audit looks at them.
  BlockField rates() const { return {rates_array.data(), mesh.block_size(), 2}; }

  // See pmp::Cell. It has no memory until it is first cleared, as the mask of sinks or as a density for gravity.
  BlockField scratch() const { return {(scratch_is_spare ? spare_array : mask_array).data(), mesh.block_size(), 1}; }
  void clear_mask() {
    scratch_is_spare = false;
    mask_array.assign_zeros(leaf_cells());
  }
  void clear_density() {
    scratch_is_spare = true;
    spare_array.resize(leaf_cells() + (self_gravity ? self_gravity->solver.work_size() : 0));
    if (self_gravity) self_gravity->solver.work_in(spare_array.data() + leaf_cells());
    zero_bytes(spare_array.data(), leaf_cells() * sizeof(double));
  }

  Mesh mesh;
  Halos halos;
  DeviceArray<double> gas_array;
  DeviceArray<double> spare_array;  // a hydro step and a Poisson solve each use it while they last
  Hydro hydro;
  DeviceArray<double> acceleration_array, sink_acceleration_array, mask_array, rates_array;
  bool scratch_is_spare = false;
  bool is_above_floor = false;  // of the density, as a hydro step found; whatever else takes gas clears this
  std::optional<SelfGravity> self_gravity;
  std::optional<GasWork> work;
  DeviceArray<double> driving_array;
  std::optional<std::int64_t> driving_update;  // whose pattern that array holds
};

struct State {
  explicit State(const Settings& case_settings)
      : settings(case_settings),
        particles(settings.layout.shuffle_particles),
        windows(settings.sum, settings.layout.shuffle_messages),
        clouds(settings.sum, settings.layout.shuffle_messages),
        books(book_slots, settings.layout.loops),
        ejecta_table(settings.stellar_tables.ejecta) {}

  const Mesh& mesh() const { return grid->mesh; }

  const Settings& settings;
  std::unique_ptr<Grid> grid;
  Particles particles;
  Windows windows;
  Windows clouds;                // of the cloud-in-cell stencils; see open_clouds
  std::vector<Box> cloud_cells;  // by slot, what those windows are open on
  TallyArray books;
  Totals host_books = Totals(book_slots);
  DeviceArray<CurvePoint> ejecta_table;
  Inspection* inspection = nullptr;
};

}  // namespace bettong::gpu
