// The particle-mesh-particle algorithm, as core/pmp/interaction.hpp defines it. With one array per level and exact
// sums, step 2 is only the rounding.
#pragma once

#include <map>

#include "core/pmp/contract.hpp"
#include "core/pmp/failure.hpp"
#include "reference_cpu/state.hpp"
#include "reference_cpu/sum_check.hpp"

namespace bettong::reference {

// What the steps gather about one leaf cell.
struct TouchedCell {
  int level = 0;
  Int3 index;
  ExactSum crowding;
  std::vector<ExactSum> deposit;
  double rounded_crowding = 0;
  double eta = 1;
};

using TouchedCells = std::map<std::int64_t, TouchedCell>;  // by Piece::handle

class Stencil {
 public:
  Stencil(const Levels& levels, const Field& values, TouchedCells& touched, const Real3& position, double radius,
          const Field* fields = nullptr)
      : levels_(levels),
        values_(values),
        fields_(fields),
        touched_(touched),
        level_(levels.level_at(position)),
        footprint_(pmp::footprint(levels.geometry(), level_, position, radius)) {}

  int level() const { return level_; }
  const Box& cells() const { return footprint_.cells; }
  double dx() const { return levels_.geometry().spacing(level_); }

  template <class Visit>
  void for_each(Visit&& visit) const {
    for_each_cell(footprint_.cells, [&](const Int3& cell) {
      const Int3 inside = levels_.geometry().wrapped(level_, cell);
      switch (levels_.status(level_, cell)) {
        case Status::leaf:
          visit(piece(cell, level_, inside));
          break;
        case Status::absent:
          visit(piece(cell, level_ - 1, coarsen(inside)));
          break;
        case Status::covered:
          for (int octant = 0; octant < 8; ++octant) visit(piece(cell, level_ + 1, 2 * inside + octant_offset(octant)));
      }
    });
  }

 private:
  pmp::Piece piece(const Int3& cell, int leaf_level, const Int3& leaf) const {
    pmp::Piece result;
    result.offset = footprint_.offset_of(cell);
    result.index = cell;
    pmp::set_sizes(result, dx(), leaf_level - level_, octant_of(leaf));
    result.values = values_[leaf_level](leaf);
    if (fields_ != nullptr) result.fields = (*fields_)[leaf_level](leaf);
    result.handle = levels_.place_of(leaf_level, leaf) * levels_.count() + leaf_level;
    TouchedCell& touched = touched_[result.handle];
    touched.level = leaf_level;
    touched.index = leaf;
    result.crowding = touched.rounded_crowding;
    result.eta = touched.eta;
    return result;
  }

  const Levels& levels_;
  const Field& values_;
  const Field* fields_;
  TouchedCells& touched_;
  int level_;
  pmp::Footprint footprint_;
};

template <class Interaction>
TouchedCells interact(State& state, std::vector<Particle>& particles, const Interaction& given) {
  pmp::check_interaction<Interaction, Stencil, Tally>();
  const Interaction interaction = with_tables(given, state.tables.data());
  std::vector<Particle*> active;
  for (Particle& particle : particles)
    if (interaction.is_active(particle)) active.push_back(&particle);
  if (active.empty()) return {};

  Field before =
      Interaction::reads == pmp::Reads::acceleration
          ? state.acceleration
          : (Interaction::reads == pmp::Reads::acceleration_of_sinks ? state.acceleration_of_sinks : state.gas);
  if (Interaction::reads == pmp::Reads::gas && !Interaction::sees_conserved_energy)
    state.levels.for_each_leaf([&](int level, const Int3& cell) { pmp::hide_energy_error(before[level](cell)); });
  const Field fields = Interaction::reads_fields ? state.fields : Field();
  TouchedCells touched;
  const auto stencil = [&](const Particle* particle) {
    return Stencil(state.levels, before, touched, particle->position, interaction.radius(),
                   fields.empty() ? nullptr : &fields);
  };

  int round = 0;
  const auto add = [&](ExactSum& sum, const Particle& particle, const pmp::Piece& piece, int component, double term) {
    sum.add(term);
    const TouchedCell& cell = touched[piece.handle];
    if (state.other_sums != nullptr)
      state.other_sums->add_term({round, component, cell.level, cell.index}, particle.position, piece.index, term);
  };
  const auto total_of = [&](const ExactSum& sum, const TouchedCell& cell, int component) {
    return state.other_sums != nullptr ? state.other_sums->total({round, component, cell.level, cell.index})
                                       : sum.rounded();
  };

  if (Interaction::needs_crowding) {
    for (const Particle* particle : active)
      interaction.whole_stencil(stencil(particle)).for_each([&](const pmp::Piece& piece) {
        add(touched[piece.handle].crowding, *particle, piece, 0, piece.leaf_share * interaction.crowding(piece));
      });
    for (auto& [handle, cell] : touched) cell.rounded_crowding = total_of(cell.crowding, cell, 0);
    ++round;
  }

  // Step 1.
  for (const Particle* particle : active)
    interaction.deposit(*particle, stencil(particle), [&](const pmp::Piece& piece, int component, double amount) {
      TouchedCell& cell = touched[piece.handle];
      if (!is_finite(amount)) throw pmp::deposit_not_finite(state.geometry(), cell.level, cell.index);
      std::vector<ExactSum>& sums = cell.deposit;
      sums.resize(interaction.components());
      add(sums[component], *particle, piece, component, piece.leaf_share * amount);
    });

  // Steps 2, 3 and 5.
  for (auto& [handle, cell] : touched) {
    if (cell.deposit.empty()) continue;
    std::vector<double> total;
    for (const ExactSum& sum : cell.deposit) total.push_back(total_of(sum, cell, static_cast<int>(total.size())));
    Field& marked = Interaction::marks == pmp::Marks::mask ? state.mask : state.scratch;
    const pmp::Cell leaf{state.gas[cell.level](cell.index),
                         Interaction::marks == pmp::Marks::nothing ? nullptr : marked[cell.level](cell.index).first,
                         state.geometry().spacing(cell.level), state.fields_at(cell.level, cell.index),
                         state.transient_at(cell.level, cell.index)};
    cell.eta = pmp::limit_and_apply(interaction, leaf, {total.data()}, state.books);
  }

  // Step 4.
  if (Interaction::updates != pmp::Updates::nothing)
    for (Particle* particle : active) interaction.update(*particle, stencil(particle), state.books);
  return touched;
}

template <class Interaction>
TouchedCells interact(State& state, const Interaction& interaction) {
  return interact(state, state.particles, interaction);
}

}  // namespace bettong::reference
