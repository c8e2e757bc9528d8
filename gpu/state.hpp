// All that the Kokkos engine holds on one rank.
#pragma once

#include <memory>

#include "core/kept_work.hpp"
#include "core/kernels.hpp"
#include "gpu/gas/hydro.hpp"
#include "gpu/gravity/multigrid.hpp"
#include "gpu/gravity/work.hpp"
#include "gpu/particles/particles.hpp"
#include "gpu/particles/windows.hpp"

namespace bettong::gpu {

// The potential of the leaves, and its solver.
struct SelfGravity {
  explicit SelfGravity(const Mesh& mesh) : halos(mesh, 1, scalar_rules), array(halos.array_size()), solver(mesh) {}

  Halos halos;
  DeviceArray<double> array;
  Multigrid solver;
  std::optional<DeviceArray<double>> of_sinks;  // their part of the array, after a solve with sinks
};

// The fields that subjects have declared, in one array.
struct DeclaredFields {
  DeclaredFields(const Mesh& mesh, const Declarations& declared)
      : halos(mesh, declared.components(), declared.rules()), array(halos.array_size()) {}

  Halos halos;
  DeviceArray<double> array;
};

// Their tables, for kernels and for the host.
struct DeclaredTables {
  explicit DeclaredTables(const Declarations& declared) : on_host(declared.table_views()) {
    std::vector<CurveView> views;
    for (const Curve& table : declared.tables)
      views.emplace_back(points.emplace_back(table).data(), static_cast<int>(table.size()));
    on_device.assign(views);
  }

  std::vector<CurveView> on_host;
  std::vector<DeviceArray<CurvePoint>> points;
  DeviceArray<CurveView> on_device;
};

// What is built anew when the tree or the partition changes.
struct Grid {
  Grid(Partition partition, const Settings& settings, const MpiRanks& ranks)
      : mesh(std::move(partition), settings.layout.loops, ranks),
        halos(mesh, settings.gas),
        gas_array(halos.array_size()),
        hydro(mesh, halos, settings.gas, spare_array, settings.time.integrator),
        acceleration_array(settings.gravity.acts() ? 3 * leaf_cells() : 0),
        transient_count(settings.declared.transient) {
    if (settings.gravity.has_sources()) self_gravity.emplace(mesh);
    if (!settings.declared.fields.empty()) declared.emplace(mesh, settings.declared);
    transient_array.assign_zeros(transient_count * leaf_cells());
    if (settings.sink.create) mask_array.assign_zeros(leaf_cells());
    if (settings.has_gravity_work()) work.emplace(mesh, settings);
  }

  std::size_t leaf_cells() const { return block_region(mesh.leaves(), mesh.block_size(), 1).origin; }

  BlockField gas() const { return halos.view(gas_array); }
  // With no data unless any is declared.
  BlockField fields() const { return declared ? declared->halos.view(declared->array) : BlockField{}; }
  BlockField transient() const { return {transient_array.data(), mesh.block_size(), transient_count}; }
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

  // Whatever keeps accelerations keeps their stamp too, which no other values of any grid have.
  BlockField new_acceleration() {
    static std::int64_t stamps = 0;
    acceleration_stamp = ++stamps;
    return acceleration();
  }

  // See Held::rates. With no data, except while the audit looks at them.
  BlockField rates() const { return {rates_array.data(), mesh.block_size(), 2}; }

  // Where sinks have accreted. With no data unless sinks can form.
  BlockField mask() const { return {mask_array.data(), mesh.block_size(), 1}; }
  void clear_mask() { mask_array.assign_zeros(mask_array.size()); }

  // A density for gravity. It lasts from clear_density() to the next hydro step.
  BlockField density() const { return {spare_array.data(), mesh.block_size(), 1}; }
  void clear_density() {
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
  int transient_count;
  DeviceArray<double> transient_array;
  std::int64_t acceleration_stamp = 0;
  std::optional<DeclaredFields> declared;
  std::optional<SelfGravity> self_gravity;
  std::optional<GasWork> work;
  KeptWork kept;
};

struct State {
  explicit State(const Settings& case_settings)
      : settings(case_settings),
        particles(settings.layout.shuffle_particles),
        windows(settings.sum, settings.layout.shuffle_messages),
        clouds(settings.sum, settings.layout.shuffle_messages),
        books(book_slots, settings.layout.loops),
        ejecta_table(settings.stellar_tables.ejecta),
        tables(settings.declared) {}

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
  DeclaredTables tables;
  Inspection* inspection = nullptr;
};

}  // namespace bettong::gpu
