// Brings cells and particles from the ranks that own them. Every member is collective.
#pragma once

#include "app/audit/sample.hpp"

namespace bettong::app::audit {

using ParticleTest = std::function<bool(const Particle&)>;

class Collector {
 public:
  Collector(Engine& engine, const Settings& settings)
      : engine_(engine), settings_(settings), inspection_(*engine.inspection()) {}

  // Appends, on the root, those arrays that the engine holds. `boxes` is by level.
  void cells(const std::vector<Held>& wanted, const std::vector<Box>& boxes, std::vector<Patch>& patches) const;

  // On every rank: the chosen particles whose stencils reach a box of a level. A radius of zero gives those in it.
  std::vector<Particle> particles(int level, const Box& box, double radius, const ParticleTest& is_chosen) const;

 private:
  Engine& engine_;
  const Settings& settings_;
  const Inspection& inspection_;
};

// The cells of a particle's stencil, and their level. They are of the periodic image nearest to a box of `level`.
std::pair<int, Box> stencil_near(const BlockTree& tree, const Particle& particle, double radius, int level,
                                 const Box& box);

// The box around the same place on another level.
Box on_level(Box box, int from, int to);

}  // namespace bettong::app::audit
