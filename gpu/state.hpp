// All that the Kokkos engine holds on one rank.
#pragma once

#include <memory>

#include "gpu/hydro.hpp"
#include "gpu/particles.hpp"
#include "gpu/windows.hpp"

namespace bettong::gpu {

// What is built anew when the tree changes.
struct Grid {
  Grid(Partition partition, const Settings& settings, const MpiRanks& ranks)
      : mesh(std::move(partition), settings.layout.loops, ranks),
        halos(mesh, settings.gas.fields()),
        gas_array(halos.array_size()),
        hydro(mesh, halos, settings.gas) {}

  BlockField gas() const { return halos.view(gas_array); }

  Mesh mesh;
  Halos halos;
  DeviceArray<double> gas_array;
  Hydro hydro;
};

struct State {
  explicit State(const Settings& case_settings)
      : settings(case_settings),
        particles(settings.layout.shuffle_particles),
        windows(settings.sum, settings.layout.shuffle_messages),
        books(book_slots, settings.layout.loops) {}

  const Mesh& mesh() const { return grid->mesh; }

  const Settings& settings;
  std::unique_ptr<Grid> grid;
  Particles particles;
  Windows windows;
  TallyArray books;
};

}  // namespace bettong::gpu
