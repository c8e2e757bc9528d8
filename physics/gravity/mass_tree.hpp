// An octree of the mass, for the potential on the faces of an isolated box (after Barnes & Hut 1986). Its nodes are
// fixed by global index, and it holds only those that some open face can need: single cells at the faces, and ever
// larger cubes away from them. Each rank prunes its own part before all parts are joined.
#pragma once

#include "core/communicator.hpp"
#include "physics/gravity/mass_node.hpp"

namespace bettong::physics {

// A node and then its descendants, each before its own.
using Branch = std::vector<MassNode>;

class MassTree {
 public:
  // `coarsest_level` is that of the largest leaf cell. A node's error is held to a share of G mean_density dx^2 there.
  MassTree(const Geometry& geometry, double mean_density, int coarsest_level);

  bool needs_cells(MassNode tile) const;

  Branch branch_of(MassNode tile) const;                                          // where the cells are not needed
  Branch branch_of(const double* densities, int level, const Int3& first) const;  // of a tile, x fastest

  // Takes the branches of this rank's tiles. Collective.
  void plant(const std::vector<Branch>& tiles, const Communicator& ranks);

  const Geometry& geometry() const { return geometry_; }
  double tolerance() const { return tolerance_; }
  const Branch& nodes() const { return nodes_; }
  double mass() const;  // g

 private:
  using Roots = std::vector<const MassNode*>;

  bool set_reach(MassNode& node) const;
  void close(Branch& nodes, std::size_t parent) const;
  template <int Cells>
  void grow(Branch& nodes, const double* densities, int level, const Int3& first) const;
  bool join(Branch& nodes, const Real3& middle, double size, const Roots& roots) const;
  Branch joined(const Roots& roots) const;

  Geometry geometry_;
  WallWeights walls_;
  double coarsest_cell_;
  double tolerance_;  // of mass over distance
  Branch nodes_;
};

}  // namespace bettong::physics
