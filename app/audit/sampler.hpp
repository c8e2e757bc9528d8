// Fills a sample with what its stage takes from the fast engine and what it gives. Every member is collective.
#pragma once

#include "app/audit/collector.hpp"

namespace bettong::app::audit {

class Sampler {
 public:
  Sampler(Engine& engine, const Settings& settings)
      : engine_(engine), settings_(settings), collect_(engine, settings) {}

  // Before the stage; the hydro keeps its inputs until after it. `acting` is for a stage that deposits.
  Sample open(Stage stage, const Tile& tile, const Arguments& arguments, const AnyOperator& acting) const;

  // Takes the inputs of the hydro again, with all cells that can make a face of the tile fall back to first order.
  void widen(Sample& sample) const;

  // After the stage.
  void close(Sample& sample) const;

  // The first of them is where a test plants its fault.
  std::vector<Held> outputs_of(const Sample& sample) const;

 private:
  void read_window(Sample& sample, const std::vector<Held>& wanted, int reach, std::vector<Box> worked,
                   std::vector<Box> read = {}) const;
  void read_tile(Sample& sample, const std::vector<Held>& wanted) const;
  std::vector<Box> with_finer_layer(const Tile& tile) const;
  std::vector<Particle> some_particles_in(const Tile& tile, const ParticleTest& is_chosen) const;
  void open_deposit(Sample& sample, const AnyOperator& acting) const;
  void open_regrid(Sample& sample) const;
  bool orbits(const Particle& particle) const { return particle.kind == Kind::sink && settings_.gravity.has_sources(); }
  std::vector<Particle> orbiting_sinks() const;

  Engine& engine_;
  const Settings& settings_;
  Collector collect_;
};

}  // namespace bettong::app::audit
