// An engine with a state that a test chooses, and what the test reads back. Works on any number of ranks.
#pragma once

#include <array>
#include <map>
#include <memory>

#include "core/engine.hpp"
#include "core/ledger.hpp"
#include "gpu/runtime/mpi_ranks.hpp"
#include "physics/gas/gas.hpp"
#include "tests/support/property.hpp"

namespace bettong::test {

const gpu::MpiRanks& ranks();

enum class Flavour { reference, kokkos, device_loops };

// A cube of `cells` cells of size dx about the origin, in blocks of 8.
Settings cube(int cells, double dx, Boundary boundary = Boundary::periodic);

// Random boundaries too.
Settings random_cube(Dice& dice, int cells, double dx);

// Up to `depth` levels above the root, around random places.
BlockTree random_tree(Dice& dice, const Settings& settings, int depth);

// Mostly on or next to the faces, edges and corners of blocks, of levels and of the domain.
Real3 awkward_position(Dice& dice, const BlockTree& tree);

struct Gas {
  double density;
  Real3 velocity;
  double pressure;
  double concentration = 0;
};
using GasMap = std::function<Gas(const Real3& centre)>;

// Independent values in every cell, the same on every layout.
GasMap rough_gas(Dice& dice, const Gas& typical, double contrast, double speed);

using CellKey = std::array<int, 4>;  // level, x, y, z
using Cells = std::map<CellKey, std::vector<double>>;

// Of all ranks.
Cells cells_of(Engine* engine, int fields);
std::map<std::uint64_t, Particle> particles_of(const Engine* engine);

class World {
 public:
  World(const Settings& case_settings, const BlockTree& tree, const GasMap& gas,
        const std::vector<Particle>& particles = {}, Flavour flavour = Flavour::kokkos);

  Engine* operator->() { return engine.get(); }

  // Of all ranks.
  Cells cells() { return cells_of(engine.get(), settings.cell_values()); }
  std::map<std::uint64_t, Particle> particles() { return particles_of(engine.get()); }
  std::string digest();

  const Ledger& ledger();
  double worst_residual();
  double events(Entry entry) { return ledger().entry(entry, column::events); }

  Settings settings;
  std::unique_ptr<Engine> engine;

 private:
  Ledger ledger_;
};

Particle star(std::uint64_t id, const Real3& position, const Real3& velocity = {});

}  // namespace bettong::test
