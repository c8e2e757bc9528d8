// The composite multigrid solver of the Kokkos engine. physics/gravity/poisson.hpp has its formulas.
#pragma once

#include <optional>

#include "core/inspection.hpp"
#include "gpu/gravity/multigrid_plan.hpp"
#include "gpu/mesh/face_field.hpp"
#include "gpu/mesh/mesh.hpp"
#include "physics/gravity/poisson.hpp"
#include "physics/gravity/tall_faces.hpp"

namespace bettong::gpu {

class Multigrid {
 public:
  explicit Multigrid(const Mesh& mesh);

  // The memory that it needs from load_source to the last cycle, in doubles.
  std::size_t work_size() const;
  void work_in(double* memory);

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
  std::pair<double, double> cycle(const CycleWatcher& watcher = {});

  // For the leaves, from the potential. A `base` with no data is zero.
  void add_acceleration(const BlockField& base, const BlockField& sum) const;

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
    DeviceArray<double> potential, given;
    std::size_t cells, change_size;
    BlockField change;  // of the potential, since a finer level left it
    Transfer neighbours;
    Transfer restriction, residuals, correction, given_values;  // to and from the next level down
    LevelView view;
  };

  void fill_ghosts(const Level& level) const;
  void fill_ghosts_of_smoother(const Level& level) const;
  void smooth(const Level& level, const CycleWatcher& watcher = {}) const;
  void cycle_from(std::size_t index, const CycleWatcher& watcher) const;
  void show(const CycleWatcher& watcher, CycleMoment::Kind kind, const Level& level) const;
  void correct_from_coarse_grid(const Level& level) const;

  const Mesh& mesh_;
  std::vector<Level> levels_;  // the finest first
  physics::Walls walls_ = physics::Walls::fixed;
};

}  // namespace bettong::gpu
