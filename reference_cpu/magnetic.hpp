// The magnetic field in the reference engine. See physics/magnetic/induction.hpp.
#pragma once

#include "physics/gas/hydro_stage.hpp"
#include "reference_cpu/state.hpp"

namespace bettong::reference {

// By axis, the list of fluxes through the lower face of each cell.
using Fluxes = std::array<Field, 3>;

// The electric field on the edges in one stage, and what it does.
class Induction {
 public:
  // `input` is extended.
  Induction(const State& state, const Field& input, const Fluxes& fluxes);

  // Through a face of a leaf; zero for isothermal gas.
  double poynting_flux(int level, const Int3& cell, int axis, int outward) const;

  // Adds that to the fluxes of energy between levels and through the domain's faces.
  void complete_fluxes(Fluxes& fluxes) const;

  // Advances the field of the stage's result. The gas gets the Poynting flux, less the field's gain of energy.
  void advance(const physics::Stage& stage, Field& result) const;

 private:
  auto edges_of(int level, const Int3& cell) const {
    return [own = edges_[level](cell)](int axis, int first, int second) { return own[4 * axis + first + 2 * second]; };
  }

  const State& state_;
  const Field& input_;
  Field edges_;  // the twelve of each leaf
};

// After the cells have been carried over from the old levels: gives each face one value, and new cells their parent's
// divergence.
void join_faces(State& state, const Levels& old);

}  // namespace bettong::reference
