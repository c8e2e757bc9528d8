// The composite multigrid solver of the Kokkos engine. physics/gravity/poisson.hpp has its formulas.
#pragma once

#include <optional>

#include "gpu/gravity/multigrid_plan.hpp"
#include "gpu/mesh/face_field.hpp"
#include "gpu/mesh/mesh.hpp"
#include "physics/gravity/poisson.hpp"
#include "physics/gravity/tall_faces.hpp"

namespace bettong::gpu {

class Multigrid {
 public:
  explicit Multigrid(const Mesh& mesh);

  // Takes the leaves' potential, and makes covered cells and ghosts agree with it.
  void load_potential(const BlockField& leaves, physics::Walls walls);
  void store_potential(const BlockField& leaves, double offset);

  // Takes 4 pi G dx^2 (density - mean). Returns the largest size of that on any rank.
  double load_source(const BlockField& density, double mean);

  // The potential on the open faces of the leaves. Call before load_potential or synchronise.
  void load_walls(const physics::WallValues& values);

  // Where that of one face of a leaf's cell lies on the device, or null if the face of the leaf is not open.
  double* wall_value(int tree_level, int leaf_slot, const Int3& cell, int face) const;

  // Makes covered cells and ghosts agree with the leaves and the walls.
  void synchronise() const;

  // The cells of one level at open faces, of all ranks.
  std::vector<physics::WallCell> wall_cells(int tree_level) const;

  // One V-cycle. Returns the largest residual and potential of any leaf after it.
  std::pair<double, double> cycle();

  // Adds the acceleration of the potential to that of the leaves.
  void add_acceleration(const BlockField& acceleration) const;

  // For the leaves and the cells across their faces. A `base` with no data is zero.
  void add_half_of_potential(const PaddedField& base, const PaddedField& sum) const;

 private:
  struct Level {
    Level(const Mesh& mesh, const LevelPlan& plan);

    std::vector<LevelBlock> blocks_on_host;
    std::vector<EdgeFace> open_faces;
    bool has_leaves = false, meets_other_levels = false;
    DeviceArray<LevelBlock> blocks;
    DeviceArray<Region> beyond;
    DeviceArray<EdgeFace> edges;
    DeviceArray<double> potential, source, work, given;
    DeviceArray<double> before;  // the potential as a finer level left it
    Transfer neighbours;
    Transfer restriction, correction, given_values;  // to and from the next level down
    LevelView view;
  };

  void fill_ghosts(const Level& level) const;
  void fill_ghosts_of_smoother(const Level& level) const;
  void smooth(const Level& level) const;
  void cycle_from(std::size_t index) const;
  void correct_from_coarse_grid(const Level& level) const;

  const Mesh& mesh_;
  std::vector<Level> levels_;  // the finest first
  physics::Walls walls_ = physics::Walls::fixed;
};

}  // namespace bettong::gpu
