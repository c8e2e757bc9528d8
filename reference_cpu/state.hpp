// All that the reference engine holds.
#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "core/engine.hpp"
#include "core/kept_work.hpp"
#include "core/kernels.hpp"
#include "core/settings.hpp"
#include "reference_cpu/exact_sum.hpp"
#include "reference_cpu/levels.hpp"

namespace bettong::reference {

// What a step gathers for physics/gravity/work.hpp.
struct Work {
  Field potential;             // of each leaf's six neighbours, lower x first, and of the leaf
  Field excess;                // over the kicks' work
  std::array<Field, 3> moved;  // by axis, through the lower face of each cell
  Field marks;
};

class SumCheck;

struct State {
  State(const Settings& case_settings, const BlockTree& tree) : State(case_settings, Levels(tree)) {}
  State(const Settings& case_settings, Levels cells)
      : settings(case_settings),
        levels(std::move(cells)),
        gas(levels.new_gas(settings.gas)),
        potential(levels.new_field(1)),
        scratch(levels.new_field(1)),
        mask(scratch),
        fields(settings.declared.fields.empty() ? Field() : levels.new_field(settings.declared.components())),
        tables(settings.declared.table_views()),
        transient(levels.new_field(settings.declared.transient)) {}

  const Geometry& geometry() const { return levels.geometry(); }

  bool has_fields() const { return !fields.empty(); }
  CellValues fields_at(int level, const Int3& cell) { return has_fields() ? fields[level](cell) : CellValues{}; }
  CellValues transient_at(int level, const Int3& cell) {
    return settings.declared.transient > 0 ? transient[level](cell) : CellValues{};
  }

  template <class T>
  SiteOf<T> site(int level, const Int3& cell) {
    return {gas[level](cell),          fields_at(level, cell),   level, cell, geometry().centre(level, cell),
            geometry().spacing(level), transient_at(level, cell)};
  }

  double of_sinks(int level, const Int3& cell) const {
    return sink_potential.empty() ? 0 : sink_potential[level](cell)[0];
  }

  // In order of id.
  std::vector<Particle> sinks() const {
    std::vector<Particle> chosen;
    std::copy_if(particles.begin(), particles.end(), std::back_inserter(chosen),
                 [](const Particle& p) { return p.kind == Kind::sink; });
    return gather_by_id(chosen, Communicator());
  }

  const Settings& settings;
  Levels levels;
  Field gas;  // only leaf cells are kept current
  Field potential;
  Field acceleration;  // only if gravity acts
  Field scratch;       // a density, for gravity
  Field mask;          // where sinks have accreted
  Field fields;        // the declared ones, if any
  std::vector<CurveView> tables;
  Field transient;
  std::vector<Particle> particles;
  Tally books{book_slots};
  Field sink_potential, acceleration_of_sinks;  // only after a solve with sinks
  std::optional<Work> work;
  KeptWork kept;
  SumCheck* other_sums = nullptr;  // in place of the exact ones
};

}  // namespace bettong::reference
