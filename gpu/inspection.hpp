// The Kokkos engine's side of the audit.
#pragma once

#include "core/inspection.hpp"
#include "gpu/state.hpp"

namespace bettong::gpu {

class StateInspection final : public Inspection {
 public:
  explicit StateInspection(State& state);

  int owner(int node) const override { return state_.mesh().partition().owner(node); }
  bool holds(Held what) const override;
  std::vector<double> read(Held what, int leaf, const Box& cells) const override;
  std::vector<Particle> particles_in(int leaf) const override { return state_.particles.read_slot(slot_of(leaf)); }
  std::optional<Real3> some_position(double choice) const override;
  void flip(Held what, int leaf, const Int3& cell, int field, int bit) override;
  void flip_particle(std::uint64_t id) override;
  void plant(Fault fault, int leaf, const Int3& cell, int face) override;

 private:
  int slot_of(int leaf) const { return state_.mesh().partition().slot(leaf); }
  BlockField in_blocks(Held what) const;
  double* address(Held what, int slot, const Int3& cell, int field) const;

  State& state_;
};

}  // namespace bettong::gpu
