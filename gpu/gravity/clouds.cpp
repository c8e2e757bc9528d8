// The mass deposit and the kick of all particles. They follow gpu/particles/five_steps.hpp, with a shorter way for a
// CPU.
#include "gpu/gravity/vector_clouds.hpp"
#include "gpu/operators.hpp"
#include "gpu/particles/five_steps.hpp"
#include "physics/gravity/cloud_in_cell.hpp"

namespace bettong::gpu {
namespace {

// Unrolled like for_each_octant, to which nvcc will not pass a lambda of the host.
template <int Octant = 0, class Visit>
void for_each_corner(const Visit& visit) {
  visit(Octant);
  if constexpr (Octant < 7) for_each_corner<Octant + 1>(visit);
}

// Each is a begin and an end: of the sorted particles, and of those added since.
std::array<const std::int64_t*, 2> runs_of(const ParticleView& particles, int leaves, int slot) {
  return {particles.first + slot, particles.first + slot + leaves + 1};
}

// The clouds of one block, on one CPU thread. A table of its window's cells replaces the search for their patches.
class BlockClouds {
 public:
  BlockClouds(const State& state, int slot, std::int64_t particles)
      : mesh_(state.mesh().leaf_view()), windows_(state.clouds.view()), slot_(slot), side_(mesh_.size + 2) {
    constexpr int cells_worth_one_particle = 128;
    const Box around = Box{{}, all_axes(mesh_.size)}.shifted(mesh_.blocks[slot].first_cell).grown(1);
    if (particles * cells_worth_one_particle < around.count()) return;
    thread_local std::vector<std::int64_t> table;
    table.assign(around.count(), no_copy);
    patches_ = state.clouds.patches_of(slot);
    for (std::size_t n = 0; n < patches_.size(); ++n) {
      const Patch& patch = patches_[n];
      const Box cells = patch.finer == 0
                            ? patch.cells
                            : intersection(patch.finer > 0 ? patch.cells.coarsened() : patch.cells.refined(), around);
      const std::int64_t kind = patch.finer > 0 ? first_finer + n : -patch.finer;
      for_each_cell({cells.begin, {cells.begin.x + 1, cells.end.y, cells.end.z}}, [&](const Int3& first) {
        const Int3 in_leaf = patch.finer > 0 ? 2 * first : coarsen(first, -patch.finer);
        const std::int64_t before = patch.first + patch.cells.offset(in_leaf) - in_leaf.x;
        std::int64_t* entry = &table[around.offset(first)];
        for (int x = first.x; x < cells.end.x; ++x)
          *entry++ = kinds * (before + (patch.finer > 0 ? 2 * x : x >> -patch.finer)) + kind;
      });
    }
    table_ = table.data();
  }

  // Calls visit(copy, leaf share, stencil share, weight) for the cells of the i-th particle, in the order of a stencil.
  // If all lie on the block's level it calls visit_all(their copies) instead. Calls nothing and returns false beside a
  // wall.
  template <class Visit, class VisitAll>
  bool for_each_cell_of(int i, Visit visit, VisitAll visit_all) const {
    if (table_ == nullptr || batch.corner[i] < 0) return false;
    const std::int64_t* corner = table_ + static_cast<int>(batch.corner[i]);
    std::int64_t entries[8], joined = 0;
    for_each_corner([&](int octant) {
      joined |= entries[octant] = corner[dot(Int3{1, side_, side_ * side_}, octant_offset(octant))];
    });
    if (joined == no_copy) return false;
    if ((joined & (kinds - 1)) == 0) {
      for (std::int64_t& entry : entries) entry >>= kind_bits;
      visit_all(entries);
      return true;
    }
    for (int octant = 0; octant < 8; ++octant) {
      const std::int64_t copy = entries[octant] >> kind_bits, kind = entries[octant] & (kinds - 1);
      if (kind < first_finer) {
        visit(copy, kind == 0 ? 1 : 0.125, 1, batch.weight[octant][i]);
        continue;
      }
      const Int3 size = patches_[kind - first_finer].cells.extent(), stride{1, size.x, size.x * size.y};
      for_each_corner(
          [&](int child) { visit(copy + dot(stride, octant_offset(child)), 1, 0.125, batch.weight[octant][i]); });
    }
    return true;
  }

  StencilOf<physics::CloudInCell> stencil(const Particle& particle) const {
    return {mesh_, windows_, slot_, particle.position, physics::CloudInCell{}.radius()};
  }

  // Calls visit(i, n) for each particle from `first` on: the i-th of the batch, and the n-th of the rank.
  template <class Visit>
  void for_each(const ParticleView& particles, std::int64_t first, const double* wanted, Visit visit) {
    constexpr int lookahead = 6;
    for (const std::int64_t* run : runs_of(particles, mesh_.leaves, slot_))
      for (batch.first = std::max(run[0], first); batch.first < run[1]; batch.first += batch.count) {
        batch.count = static_cast<int>(std::min<std::int64_t>(simd::CloudBatch::capacity, run[1] - batch.first));
        if (table_ != nullptr) simd::place_clouds(mesh_, slot_, particles, batch);
        for (int i = 0; i < batch.count; ++i) {
          prefetch(i + lookahead, wanted);
          visit(i, batch.first + i);
        }
      }
  }

  simd::CloudBatch batch;

 private:
  // Asks memory for what the i-th particle will need of an array with three values for each copy.
  void prefetch(int i, const double* values) const {
    if (table_ == nullptr || i >= batch.count || batch.corner[i] < 0) return;
    const std::int64_t* corner = table_ + static_cast<int>(batch.corner[i]);
    for (const int row : {0, 1, side_, side_ + 1})
      __builtin_prefetch(values + 3 * (corner[row * side_] >> kind_bits) + 2);
  }

  // An entry is a copy, with its kind in the low bits: 0 on the block's level, 1 in a coarser leaf, and from
  // first_finer on the patch of eight finer cells.
  static constexpr int kind_bits = 7;
  static constexpr std::int64_t kinds = 1 << kind_bits, first_finer = 2, no_copy = -1;
  static_assert(first_finer + zones <= kinds);

  LeafView mesh_;
  WindowView windows_;
  int slot_;
  int side_;
  std::vector<Patch> patches_;
  const std::int64_t* table_ = nullptr;
};

[[gnu::flatten]] void deposit_block(const State& state, int slot, const physics::MassDeposit interaction,
                                    const DepositView sums, const Worker worker) {
  const ParticleView particles = state.particles.view();
  const double dx = state.mesh().leaf_view().dx(slot);
  BlockClouds clouds(state, slot, state.particles.count_in(slot));
  clouds.for_each(particles, 0, sums.words, [&](int i, std::int64_t n) {
    if (!interaction.is_active(particles.load(n))) return;
    const double density = physics::cloud_density(particles.load(n).mass, dx);
    const auto add = [&](std::int64_t copy, double leaf_share, double /*stencil_share*/, double weight) {
      add_term(sums, copy, leaf_share * (density * weight), worker);
    };
    const auto add_all = [&](const std::int64_t* copies) {
      double terms[8];
      for (int octant = 0; octant < 8; ++octant) terms[octant] = density * clouds.batch.weight[octant][i];
      if (sums.settings.mode == SumMode::exact && !simd::add_to_eight_sums(sums.words, copies, terms)) return;
      for (int octant = 0; octant < 8; ++octant) add_term(sums, copies[octant], terms[octant], worker);
    };
    if (clouds.for_each_cell_of(i, add, add_all)) return;
    Particle particle = particles.load(n);
    five_steps::Deposit<physics::MassDeposit>{interaction, sums}(n, particle, clouds.stencil(particle), worker);
  });
}

[[gnu::flatten]] void kick_block(const State& state, int slot, const physics::ParticleKick interaction,
                                 const Particles::Accelerations kept, std::int64_t* entry) {
  const ParticleView particles = state.particles.view();
  const double* accelerations = state.clouds.view().values;
  const auto runs = runs_of(particles, state.mesh().leaves(), slot);
  std::int64_t unknown = 0;
  for (const std::int64_t* run : runs) unknown += std::max<std::int64_t>(run[1] - std::max(run[0], kept.known), 0);
  BlockClouds clouds(state, slot, unknown);
  clouds.for_each(particles, kept.known, accelerations, [&](int i, std::int64_t n) {
    Real3 g;
    const auto add = [&](std::int64_t copy, double /*leaf_share*/, double stencil_share, double weight) {
      g += (weight * stencil_share) * ConstCellValues{accelerations + 3 * copy}.vector(0);
    };
    const auto add_all = [&](const std::int64_t* copies) {
      for_each_corner([&](int octant) { add(copies[octant], 1, 1, clouds.batch.weight[octant][i]); });
    };
    if (!clouds.for_each_cell_of(i, add, add_all))
      g = physics::ParticleKick::acceleration(clouds.stencil(particles.load(n)), interaction.walls);
    CellValues{kept.values + 3 * n}.set_vector(0, g);
  });
  for (const std::int64_t* run : runs)
    if (run[0] < run[1])
      simd::kick_clouds(particles, run[0], run[1], kept.values, interaction.chosen == physics::Clouds::others,
                        interaction.dt, entry);
}

}  // namespace

void open_clouds(State& state) {
  state.cloud_cells.clear();
  if (!state.settings.gravity.acts() || !state.particles.exist()) return;
  state.cloud_cells = five_steps::touched_cells(state, state.particles.view(), physics::CloudInCell{});
  state.clouds.open(state.mesh(), state.cloud_cells);
}

bool clouds_cover(const State& state, const std::vector<Particle>& particles) {
  const BlockTree& tree = state.mesh().tree();
  const auto is_covered = [&](const Particle& p) {
    const int leaf = tree.leaf_at(p.position), slot = state.mesh().partition().slot(leaf);
    if (slot == no_slot || state.cloud_cells.empty()) return false;
    const Box cells =
        pmp::footprint(tree.geometry(), tree[leaf].level, p.position, physics::CloudInCell{}.radius()).cells;
    return intersection(cells, state.cloud_cells[slot]).count() == cells.count();
  };
  return state.mesh().ranks().sum_of(std::all_of(particles.begin(), particles.end(), is_covered) ? 0 : 1) == 0;
}

void deposit_mass(State& state, physics::Clouds chosen) {
  state.grid->clear_density();
  if (!state.particles.exist()) return;
  const physics::MassDeposit interaction(chosen);
  if (!state.mesh().is_vectorised()) return five_steps::run(state, state.clouds, state.particles.view(), interaction);
  const DepositView totals = state.clouds.sum(
      1,
      [&](const DepositView& sums) {
        for_each_on_host("deposit", state.mesh().leaves(), [&](int slot, int worker) {
          state.clouds.clear_window(sums, slot);
          deposit_block(state, slot, interaction, sums, {Shape::host, worker});
        });
      },
      true);
  five_steps::limit_and_apply(state, state.clouds, interaction, totals);
}

void kick_particles(State& state, double dt) {
  if (!state.particles.exist()) return;
  const physics::WallWeights walls = physics::wall_weights(state.settings.mesh.geometry);
  const bool sinks_apart = state.grid->holds_sink_potential();
  const physics::ParticleKick interaction(dt, walls, sinks_apart ? physics::Clouds::others : physics::Clouds::all);
  if (state.mesh().is_vectorised()) {
    state.clouds.fetch_unless_held(state.grid->acceleration(), state.grid->acceleration_stamp);
    const Particles::Accelerations kept = state.particles.accelerations(state.grid->acceleration_stamp);
    for_each_on_host("kick particles", state.mesh().leaves(), [&](int slot, int worker) {
      kick_block(state, slot, interaction, kept,
                 state.books.view().replica(worker) + slot_of(Entry::gravity, 0) * repro::total_bins);
    });
  } else {
    five_steps::run(state, state.clouds, state.particles.view(), interaction);
  }
  if (sinks_apart) five_steps::run(state, state.clouds, state.particles.view(), physics::SinkKick(dt, walls));
}

}  // namespace bettong::gpu
