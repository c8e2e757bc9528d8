#include "gpu/gravity/multigrid.hpp"

#include "gpu/gravity/leaf_kernels.hpp"
#include "gpu/gravity/multigrid_bottom.hpp"
#include "gpu/gravity/multigrid_kernels.hpp"
#include "gpu/runtime/maxima.hpp"

namespace bettong::gpu {
namespace {

template <class Level>
multigrid::Launch launch_on(const Mesh& mesh, const Level& level) {
  return {shape_for(mesh.loops()), level.blocks.size(), level.view};
}

}  // namespace

Multigrid::Level::Level(const Mesh& mesh, const LevelPlan& plan)
    : blocks_on_host(plan.blocks),
      blocks(plan.blocks),
      beyond(plan.beyond),
      edges(plan.edges),
      potential(plan.array_size),
      cells(block_region(static_cast<int>(plan.blocks.size()), plan.size, 1).origin),
      change_size(plan.level >= 0 && plan.level < mesh.tree().finest_level() ? plan.array_size : 0),
      change{nullptr, plan.size, 1, beyond.data()},
      neighbours(plan.neighbours) {
  given.assign_zeros(plan.given_size);
  const Geometry& geometry = mesh.tree().geometry();
  view = {plan.level,
          plan.level >= 0 ? geometry.box(plan.level).end : coarsen(geometry.cells, -plan.level),
          physics::wall_weights(geometry),
          blocks.data(),
          {potential.data(), plan.size, 1, beyond.data()},
          {nullptr, plan.size, 1},
          {nullptr, plan.size / 2, 1},
          given.data()};
  for (const LevelBlock& block : plan.blocks) {
    has_leaves = has_leaves || block.leaf_slot != no_slot;
    meets_other_levels = meets_other_levels || (block.coarser_faces | block.finer_faces) != 0;
  }
  for (const EdgeFace& edge : plan.edges)
    if (edge.is_wall && view.walls.is_open(axis_of(edge.face), outward_of(edge.face))) open_faces.push_back(edge);
}

Multigrid::Multigrid(const Mesh& mesh) : mesh_(mesh) {
  const std::vector<std::vector<int>> nodes = nearby_nodes(mesh.partition());
  const auto nodes_on = [&](int level) -> const std::vector<int>& { return nodes[std::max(level, 0)]; };
  LevelPlan plan(mesh.partition(), mesh.tree().finest_level(), nodes.back());
  for (;;) {
    Level& level = levels_.emplace_back(mesh, plan);
    if (plan.level == lowest_level(mesh.tree(), !mesh.is_vectorised())) break;
    LevelPlan coarse(mesh.partition(), plan.level - 1, nodes_on(plan.level - 1));
    const LevelLinkPlan link(mesh.partition(), plan, coarse, nodes_on(plan.level));
    level.restriction = Transfer(link.restriction);
    level.residuals = Transfer(link.residuals);
    level.correction = Transfer(link.correction);
    level.given_values = Transfer(link.given_values);
    plan = std::move(coarse);
  }
}

std::size_t Multigrid::work_size() const {
  std::size_t size = 0;
  for (const Level& level : levels_) size += level.cells + level.cells / 8 + level.change_size;
  return size;
}

void Multigrid::work_in(double* memory) {
  const auto take = [&](std::size_t count) { return std::exchange(memory, memory + count); };
  for (Level& level : levels_) {
    level.view.source.data = take(level.cells);
    level.view.residual.data = take(level.cells / 8);
    level.change.data = take(level.change_size);
  }
}

void Multigrid::fill_ghosts(const Level& level) const {
  mesh_.run(level.neighbours, level.view.potential, level.potential.data());
  multigrid::fill_edge_ghosts(launch_on(mesh_, level), level.edges, walls_);
}

void Multigrid::fill_ghosts_of_smoother(const Level& level) const {
  if (mesh_.is_vectorised()) return fill_ghosts(level);
  mesh_.run(level.neighbours, level.view.potential, level.potential.data());
}

// Only the blocks' own cells are shown, never a ghost.
void Multigrid::show(const CycleWatcher& watcher, CycleMoment::Kind kind, const Level& level) const {
  if (!watcher) return;
  const auto for_blocks = [&](Held what, int number, const Box& box, auto visit) {
    const Level& own = levels_[mesh_.tree().finest_level() - number];
    const BlockField field = what == Held::cycle_source                  ? own.view.source
                             : what == Held::cycle_change && number >= 0 ? own.change
                                                                         : own.view.potential;
    for (int slot = 0; slot < static_cast<int>(own.blocks_on_host.size()); ++slot) {
      const Int3 first = own.blocks_on_host[slot].first_cell;
      const Box cells = intersection(box, {first, first + all_axes(field.size)});
      if (!cells.empty()) visit(cells, field.data, block_region(slot, field.size, 1).from(cells.begin - first));
    }
  };
  const auto read = [&](Held what, int number, const Box& box, const CycleMoment::Visitor& visit) {
    for_blocks(what, number, box, [&](const Box& cells, const double* data, const Region& region) {
      std::vector<double> stretch(region.offset(cells.extent() - all_axes(1)) - region.origin + 1), values;
      copy_bytes(stretch.data(), data + region.origin, stretch.size() * sizeof(double), Copy::to_host);
      for_each_cell({{}, cells.extent()},
                    [&](const Int3& cell) { values.push_back(stretch[region.offset(cell) - region.origin]); });
      visit(cells, std::move(values));
    });
  };
  const auto flip = [&](Held what, int number, const Int3& cell) {
    for_blocks(what, number, {cell, cell + all_axes(1)},
               [](const Box& /*cells*/, double* data, const Region& region) { flip_bit(data + region.origin, 0); });
  };
  watcher({kind, level.view.level, read, flip});
}

void Multigrid::smooth(const Level& level, const CycleWatcher& watcher) const {
  show(watcher, CycleMoment::Kind::before_sweep, level);
  for (int half_sweep = 0; half_sweep < 2 * physics::smoothing_sweeps; ++half_sweep) {
    if (mesh_.is_vectorised())
      multigrid::relax(launch_on(mesh_, level), level.edges, walls_, half_sweep % 2);
    else
      multigrid::relax_without_ghosts(launch_on(mesh_, level), level.edges, walls_, half_sweep % 2);
    mesh_.run(level.neighbours, level.view.potential, level.potential.data());
    if (half_sweep == 1) show(watcher, CycleMoment::Kind::after_sweep, level);
  }
  if (!mesh_.is_vectorised()) multigrid::fill_edge_ghosts(launch_on(mesh_, level), level.edges, walls_);
}

void Multigrid::synchronise() const {
  const int root = mesh_.tree().finest_level();
  for (int n = 0; n < root; ++n)
    mesh_.run(levels_[n].restriction, levels_[n].view.potential, levels_[n + 1].potential.data());
  for (int n = root; n >= 0; --n) {
    if (n < root) mesh_.run(levels_[n].given_values, levels_[n + 1].view.potential, levels_[n].given.data());
    fill_ghosts(levels_[n]);
  }
}

void Multigrid::correct_from_coarse_grid(const Level& level) const {
  std::vector<double> residuals(level.cells / 8);
  copy_bytes(residuals.data(), level.view.residual.data, residuals.size() * sizeof(double), Copy::to_host);
  const DeviceArray<double> correction(
      correction_of_whole_grid(level.view, level.blocks_on_host, residuals, mesh_.ranks()));
  multigrid::add_whole_correction(launch_on(mesh_, level), correction.data());
}

// Levels of the tree carry the full potential; those below the root carry a correction, which starts from zero.
void Multigrid::cycle_from(std::size_t index, const CycleWatcher& watcher) const {
  const Level& fine = levels_[index];
  smooth(fine, watcher);
  multigrid::restrict_residual(launch_on(mesh_, fine));
  if (index + 1 == levels_.size()) {
    correct_from_coarse_grid(fine);
  } else {
    const Level& coarse = levels_[index + 1];
    const bool is_full = coarse.view.level >= 0;
    const auto length = static_cast<std::int64_t>(coarse.potential.size());
    mesh_.run(fine.residuals, fine.view.residual, coarse.view.source.data);
    if (is_full) {
      mesh_.run(fine.restriction, fine.view.potential, coarse.potential.data());
      fill_ghosts(coarse);
      multigrid::add_laplacian_where_covered(launch_on(mesh_, coarse));
      copy_bytes(coarse.change.data, coarse.potential.data(), length * sizeof(double), Copy::on_device);
    } else {
      zero_bytes(coarse.potential.data(), length * sizeof(double));
    }
    show(watcher, CycleMoment::Kind::after_restriction, fine);
    cycle_from(index + 1, watcher);
    if (is_full) {
      multigrid::combine(shape_for(mesh_.loops()), coarse.change.data, coarse.potential.data(), -1, coarse.change.data,
                         length);
      mesh_.run(fine.given_values, coarse.view.potential, fine.given.data());
    }
    show(watcher, CycleMoment::Kind::before_correction, fine);
    mesh_.run(fine.correction, is_full ? coarse.change : coarse.view.potential, fine.potential.data());
    show(watcher, CycleMoment::Kind::after_correction, fine);
  }
  fill_ghosts_of_smoother(fine);
  smooth(fine);
}

std::pair<double, double> Multigrid::cycle(const CycleWatcher& watcher) {
  cycle_from(0, watcher);
  if (mesh_.tree().finest_level() > 0) synchronise();
  const Maxima norms;
  for (const Level& level : levels_)
    if (level.has_leaves) multigrid::raise_to_leaf_norms(launch_on(mesh_, level), norms.data());
  const std::vector<double> result = norms.over(mesh_.ranks());
  return {result[0], result[1]};
}

void Multigrid::load_potential(const BlockField& leaves, physics::Walls walls) {
  walls_ = walls;
  for (const Level& level : levels_) {
    if (!level.has_leaves) continue;
    const BlockField potential = level.view.potential;
    multigrid::for_leaf_cells(
        "load potential", launch_on(mesh_, level),
        KOKKOS_LAMBDA(int slot, int leaf, const Int3& cell) { potential(slot, cell)[0] = leaves(leaf, cell)[0]; });
  }
  synchronise();
}

void Multigrid::store_potential(const BlockField& leaves, double offset) {
  for (const Level& level : levels_) {
    if (!level.has_leaves) continue;
    const BlockField potential = level.view.potential;
    multigrid::for_leaf_cells(
        "store potential", launch_on(mesh_, level), KOKKOS_LAMBDA(int slot, int leaf, const Int3& cell) {
          leaves(leaf, cell)[0] = potential(slot, cell)[0] - offset;
        });
  }
}

double Multigrid::load_source(const BlockField& density, double mean) {
  const Maxima maxima;
  double* largest = maxima.data();
  for (const Level& level : levels_) {
    if (!level.has_leaves) continue;
    const BlockField source = level.view.source;
    const double scale = physics::four_pi_G * square(mesh_.tree().geometry().spacing(level.view.level));
    multigrid::for_leaf_cells(
        "load source", launch_on(mesh_, level), KOKKOS_LAMBDA(int slot, int leaf, const Int3& cell) {
          raise_to(largest, magnitude(source(slot, cell)[0] = scale * (density(leaf, cell)[0] - mean)));
        });
    if (level.meets_other_levels) multigrid::shift_sources_at_edges(launch_on(mesh_, level));
  }
  return maxima.over(mesh_.ranks())[0];
}

// Covered cells keep zero: a value that stays the same drops out of their equations.
void Multigrid::load_walls(const physics::WallValues& values) {
  for (Level& level : levels_) {
    std::vector<std::pair<physics::WallPatch, Region>> patches;
    const int size = level.view.potential.size;
    for (const EdgeFace& edge : level.open_faces) {
      const LevelBlock& block = level.blocks_on_host[edge.slot];
      if (block.leaf_slot == no_slot) continue;
      for_each_cell({{}, {size / physics::tile_size, size / physics::tile_size, 1}}, [&](const Int3& tile) {
        const Int3 cell = cell_at_face(physics::tile_size * tile, edge.face, size);
        patches.push_back({{level.view.level, block.first_cell + cell, axis_of(edge.face), outward_of(edge.face)},
                           edge.given.from(cell + step_of(edge.face))});
      });
    }
    if (patches.empty()) continue;
    std::vector<double> given(level.given.size());
    for_each_on_host("wall values", static_cast<int>(patches.size()), [&](int item, int /*worker*/) {
      const auto& [patch, region] = patches[item];
      double on_patch[physics::WallPatch::cells];
      values(patch, on_patch);
      for (int n = 0; n < physics::WallPatch::cells; ++n)
        given[region.offset(patch.cell(n) - patch.first)] = on_patch[n];
    });
    level.given.write(0, given);
  }
}

double* Multigrid::wall_value(int tree_level, int leaf_slot, const Int3& cell, int face) const {
  const Level& level = levels_[mesh_.tree().finest_level() - tree_level];
  for (const EdgeFace& edge : level.open_faces)
    if (edge.face == face && level.blocks_on_host[edge.slot].leaf_slot == leaf_slot)
      return level.given.data() + edge.given.offset(cell + step_of(face));
  return nullptr;
}

std::vector<physics::WallCell> Multigrid::wall_cells(int tree_level) const {
  const Level& level = levels_[mesh_.tree().finest_level() - tree_level];
  return mesh_.ranks().gather(multigrid::cells_at_faces(launch_on(mesh_, level), level.open_faces));
}

void Multigrid::add_acceleration(const BlockField& base, const BlockField& sum) const {
  for (const Level& level : levels_) {
    if (!level.has_leaves) continue;
    const BlockField potential = level.view.potential;
    const double dx = mesh_.tree().geometry().spacing(level.view.level);
    const auto of_block = [&](int slot) {
      if (level.view.blocks[slot].leaf_slot != no_slot)
        simd::add_acceleration_of_block(level.view, slot, dx, base, sum);
    };
    if (!launch_on(mesh_, level).vectorised("acceleration", of_block))
      multigrid::for_leaf_cells(
          "acceleration", launch_on(mesh_, level), KOKKOS_LAMBDA(int slot, int leaf, const Int3& cell) {
            const Real3 g =
                physics::acceleration_of([&](const Int3& step) { return potential.near(slot, cell + step)[0]; }, dx);
            sum(leaf, cell).set_vector(0, (base.data != nullptr ? base(leaf, cell).vector(0) : Real3{}) + g);
          });
    if (level.meets_other_levels) multigrid::add_acceleration_at_edges(launch_on(mesh_, level), dx, sum);
  }
}

void Multigrid::add_half_of_potential(const PaddedField& base, const PaddedField& sum) const {
  for (const Level& level : levels_)
    if (level.has_leaves) multigrid::add_half_of_potential(launch_on(mesh_, level), base, sum);
}

}  // namespace bettong::gpu
