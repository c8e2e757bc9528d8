// All that the reference engine holds.
#pragma once

#include "core/settings.hpp"
#include "reference_cpu/exact_sum.hpp"
#include "reference_cpu/levels.hpp"

namespace bettong::reference {

struct State {
  State(const Settings& case_settings, const BlockTree& tree)
      : settings(case_settings),
        levels(tree),
        gas(levels.new_field(settings.gas.fields())),
        potential(levels.new_field(1)),
        scratch(levels.new_field(1)) {}

  const Geometry& geometry() const { return levels.geometry(); }

  const Settings& settings;
  Levels levels;
  Field gas;  // only leaf cells are kept current
  Field potential;
  Field acceleration;  // only if gravity acts
  Field scratch;       // see pmp::Cell
  std::vector<Particle> particles;
  Tally books{book_slots};
};

}  // namespace bettong::reference
