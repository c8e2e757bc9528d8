#include "app/audit/auditor.hpp"

#include <algorithm>
#include <cstdlib>

#include "app/audit/cycle_samples.hpp"
#include "app/audit/recompute.hpp"
#include "app/run/stopwatch.hpp"
#include "gpu/runtime/device.hpp"
#include "gpu/runtime/mpi_ranks.hpp"
#include "physics/gravity/gravity_faces.hpp"

namespace bettong::app::audit {

namespace {

// Clears the engine's hooks on any way out, since they refer to the caller's variables.
class Hooks {
 public:
  explicit Hooks(Inspection& inspection) : inspection_(inspection) {}
  Hooks(const Hooks&) = delete;
  Hooks& operator=(const Hooks&) = delete;
  ~Hooks() {
    inspection_.before_acting = {};
    inspection_.before_mass_deposit = {};
    inspection_.after_mass_deposit = {};
    inspection_.after_solve = {};
    inspection_.in_first_cycle = {};
    inspection_.with_rates = {};
    inspection_.records_sums_in = {};
  }

 private:
  Inspection& inspection_;
};

// The cells of the tile at open faces, as Held::walls.
std::vector<double> faces_of(const Tile& tile, const SolvedPart& part, const Geometry& geometry) {
  std::vector<double> faces(6 * tile.cells.count());
  for (int face = 0; face < 6 && part.faces; ++face) {
    const int axis = face / 2, outward = 2 * (face % 2) - 1;
    const physics::WallPatch patch{tile.level, tile.cells.begin + along(axis, outward < 0 ? 0 : tile_size - 1), axis,
                                   outward};
    if (!physics::wall_weights(geometry).is_open(axis, outward) ||
        geometry.box(tile.level).contains(patch.first + along(axis, outward)))
      continue;
    double values[physics::WallPatch::cells];
    part.faces(patch.level, patch.first, axis, outward, values);
    for (int n = 0; n < physics::WallPatch::cells; ++n) faces[6 * tile.cells.offset(patch.cell(n)) + face] = values[n];
  }
  return faces;
}

}  // namespace

Auditor::Auditor(Engine& engine, const Settings& settings)
    : engine_(engine), inspection_(*engine.inspection()), settings_(settings), sampler_(engine, settings) {
  if (const char* fault = std::getenv("BETTONG_PLANT_FAULT")) planted_ = fault;
}

void Auditor::begin_step(std::int64_t step) {
  step_ = step;
  is_in_step_ = true;
  audits_step_ = step % settings_.audit.every == 0;
  hydro_was_halved_ = has_seen_cycle_ = false;
  tiles_.clear();
  if (audits_step_) {
    waiting_ = {Stage::interaction, Stage::sink_creation, Stage::star_formation, Stage::flags, Stage::regrid};
    has_acted_.clear();
  }
  if (!waiting_.empty()) draw_.emplace(engine_, settings_.seed ^ (0x9e3779b97f4a7c15 * (step + 1)));
}

std::map<std::string, Counts> Auditor::end_step() {
  is_in_step_ = audits_step_ = false;
  return std::exchange(counts_, {});
}

void Auditor::timed(const std::function<void()>& work) {
  const Stopwatch watch;
  work();
  seconds_ += watch.seconds();
}

// Each audit begins one place further on in the list.
const std::vector<Tile>& Auditor::tiles() {
  constexpr Favour favours[] = {Favour::particles, Favour::level_edge, Favour::rank_border, Favour::none};
  while (static_cast<int>(tiles_.size()) < settings_.audit.blocks)
    tiles_.push_back(
        draw_->further_tile(favours[(step_ / settings_.audit.every + tiles_.size()) % std::size(favours)], tiles_));
  return tiles_;
}

// One sample follows the orbits of all sinks.
std::vector<Sample> Auditor::open(Stage stage, const Arguments& arguments, const AnyOperator& acting) {
  std::vector<Sample> samples;
  timed([&] {
    for (const Tile& tile : tiles()) {
      Arguments own = arguments;
      if (stage == Stage::drift) own.of_sinks = samples.empty() ? 1 : 0;
      samples.push_back(sampler_.open(stage, tile, own, acting));
    }
  });
  return samples;
}

void Auditor::watch_sums(const std::vector<Sample>& samples) {
  inspection_.sums.clear();
  inspection_.rounds = 0;
  if (settings_.sum.mode == SumMode::exact || samples.empty()) return;
  std::vector<std::vector<Box>> wanted(engine_.tree().finest_level() + 1);
  for (const Sample& sample : samples)
    for (int level = 0; level < static_cast<int>(wanted.size()); ++level)
      reference::for_each_image(settings_.mesh.geometry, level, sample.window.held[level],
                                [&](const Box& part, const Int3& /*shift*/) { wanted[level].push_back(part); });
  inspection_.records_sums_in = [wanted](int level, const Box& cells) {
    return std::any_of(wanted[level].begin(), wanted[level].end(),
                       [&](const Box& box) { return !intersection(box, cells).empty(); });
  };
  const Sample& last = samples.back();
  if ((planted_ == "block_sum" || planted_ == "rounding") && !last.particles.empty() && last.name == "supernovae")
    inspection_.plant(planted_ == "rounding" ? Fault::rounding : Fault::block_sum, leaf_of(last.tile),
                      settings_.mesh.geometry.cell_of(last.tile.level, last.particles[0].position), 0);
}

void Auditor::around(Stage stage, const Arguments& arguments, const std::function<void()>& work,
                     const AnyOperator& acting, const std::function<void(Sample&)>& finish) {
  if (!is_due(stage)) return work();
  std::vector<Sample> samples;
  if (audits_step_ || stage == Stage::flags) samples = open(stage, arguments, acting);
  if (stage == Stage::flags) waiting_.erase(stage);
  const Hooks hooks(inspection_);
  watch_sums(samples);
  inspection_.before_acting = [&](const std::vector<Real3>& places) {
    timed([&] {
      const std::optional<Tile> tile = draw_->tile_at_one_of(places);
      if (!tile) return;
      if (stage == Stage::interaction)
        has_acted_.insert(acting.name);
      else
        waiting_.erase(stage);
      samples.push_back(sampler_.open(stage, *tile, arguments, acting));
      watch_sums(samples);
    });
  };
  work();
  close(samples, acting, finish);
}

bool Auditor::around_hydro(double dt, const std::function<bool()>& work) {
  if (!is_due(Stage::hydro)) return work();
  if (planted_ == "halo" || planted_ == "message") {
    tiles_ = {draw_->tile(planted_ == "halo" ? Favour::level_edge : Favour::rank_border)};
    if (owns(tiles_[0]))
      inspection_.plant(planted_ == "halo" ? Fault::halo : Fault::message, leaf_of(tiles_[0]), cell_at_face(tiles_[0]),
                        tiles_[0].face);
  }
  if (!work()) {
    hydro_was_halved_ = true;
    return false;
  }
  Arguments arguments{dt};
  arguments.whole_flow = settings_.has_gravity_work() && !hydro_was_halved_ ? 1 : 0;
  std::vector<Sample> samples = open(Stage::hydro, arguments, {});
  close(samples);
  return true;
}

void Auditor::around_speeds(const std::function<void()>& work) {
  if (!is_due(Stage::time_step)) return work();
  const Hooks hooks(inspection_);
  inspection_.with_rates = [&](const Speeds& speeds, const std::vector<LimitingCell>& mine) {
    if (speeds.signal_rate < never && speeds.acceleration_rate < never) check_speeds(speeds, mine);
  };
  work();
}

// If no cell has the rate that the engine found, any tile shows the mismatch.
void Auditor::check_speeds(const Speeds& speeds, const std::vector<LimitingCell>& mine) {
  Arguments arguments;
  arguments.speeds = speeds;
  std::vector<Sample> samples = open(Stage::time_step, arguments, {});
  timed([&] {
    const std::vector<LimitingCell> all = engine_.ranks().gather(mine);
    for (int field = 0; field < (speeds.acceleration_rate > 0 ? 2 : 1); ++field) {
      const auto found = std::find_if(all.begin(), all.end(), [&](const LimitingCell& c) { return c.field == field; });
      const Int3 first = found == all.end() ? Int3{} : tile_size * (found->cell / tile_size);
      arguments.limits = 1 << field;
      samples.push_back(sampler_.open(
          Stage::time_step, found == all.end() ? tiles()[0] : Tile{found->level, {first, first + all_axes(tile_size)}},
          arguments, {}));
    }
  });
  close(samples);
}

void Auditor::around_solve(const std::function<void()>& work) {
  if (!is_due(Stage::poisson)) return work();
  std::vector<Sample> deposits;
  const Hooks hooks(inspection_);
  inspection_.before_mass_deposit = [&](bool of_sinks) {
    Arguments arguments;
    arguments.of_sinks = of_sinks ? 1 : 0;
    deposits = open(Stage::mass_deposit, arguments,
                    {0.5, false, false, [=](const Particle& p) { return (p.kind == Kind::sink) == of_sinks; }});
    watch_sums(deposits);
  };
  inspection_.after_mass_deposit = [&] { close(deposits); };
  std::vector<CycleSampler> cycles;
  if (!has_seen_cycle_)
    for (const Tile& tile : tiles()) cycles.emplace_back(tile, settings_.mesh.geometry, engine_.ranks(), planted_);
  inspection_.in_first_cycle = [&](const CycleMoment& moment) {
    has_seen_cycle_ = true;
    timed([&] {
      for (CycleSampler& cycle : cycles)
        if (std::optional<Sample> sample = cycle.take(moment)) judge(*sample, {engine_.tree(), engine_.tree()}, {});
    });
  };
  inspection_.after_solve = [&](const SolvedPart& part) {
    cycles.clear();
    timed([&] { check_part(part); });
  };
  work();
}

void Auditor::check_part(const SolvedPart& part) {
  const Arguments arguments{0,
                            0,
                            0,
                            part.is_of_sinks ? 1 : 0,
                            0,
                            part.background,
                            part.residual,
                            part.allowed_residual,
                            part.mass,
                            part.mass_behind_faces};
  std::vector<Tile> chosen = tiles();
  if (part.faces) chosen.insert(chosen.begin(), draw_->tile(Favour::open_face));
  for (const Tile& tile : chosen) {
    if (planted_ == "faces" && owns(tile))
      inspection_.flip(Held::walls, leaf_of(tile), cell_at_face(tile), tile.face, 0);
    if (planted_ == "poisson" && owns(tile))
      inspection_.flip(Held::potential, leaf_of(tile), tile.cells.begin, 0, gpu::planted_bit);
    Sample sample = sampler_.open(Stage::poisson, tile, arguments, {});
    if (engine_.ranks().is_root()) sample.faces = faces_of(tile, part, settings_.mesh.geometry);
    judge(sample, {engine_.tree(), engine_.tree()}, {});
  }
}

void Auditor::around_regrid(const BlockTree& tree, const std::function<void()>& work) {
  const bool changes = is_due(Stage::regrid) && !(tree == engine_.tree());
  if (!changes && !audits_step_) return work();
  if (changes) waiting_.erase(Stage::regrid);
  const BlockTree old_tree = engine_.tree();
  std::vector<Sample> samples;
  timed([&] {
    while (static_cast<int>(samples.size()) < settings_.audit.blocks)
      samples.push_back(sampler_.open(Stage::regrid, draw_->changed_tile(tree), {}, {}));
  });
  work();
  tiles_.clear();
  close(samples, {}, {}, &old_tree);
}

void Auditor::around_operator(const AnyOperator& op) {
  const Arguments arguments{action_.dt, action_.time, op.parameters.empty() ? action_.interactions++ : 0};
  if (!audits_step_ && has_acted_.count(op.name) > 0) return op.run(engine_);
  around(
      stage_of(op), arguments, [&] { op.run(engine_); }, op);
}

double Auditor::around_step_limit(const AnyOperator& limit) {
  const double dt = limit.measure(engine_);
  around(
      Stage::step_limit, {planted_ == limit.name ? never : dt}, [] {}, limit);
  return dt;
}

void Auditor::plant_in_result(const Sample& sample) {
  const std::vector<Held> outputs = sampler_.outputs_of(sample);
  if (planted_ == name_of(sample) && !outputs.empty() && owns(sample.tile))
    inspection_.flip(outputs[0], leaf_of(sample.tile), sample.tile.cells.begin, 0, 0);
  if (planted_ == name_of(sample) + ":field" && owns(sample.tile))
    inspection_.flip(Held::declared, leaf_of(sample.tile), sample.tile.cells.begin, 0, 0);
  const auto is_in_tile = [&](const Particle& p) {
    return sample.tile.cells.contains(settings_.mesh.geometry.cell_of(sample.tile.level, p.position));
  };
  const auto found = std::find_if(sample.particles.begin(), sample.particles.end(), is_in_tile);
  if (planted_ == name_of(sample) + ":particle" && found != sample.particles.end())
    inspection_.flip_particle(found->id);
}

void Auditor::close(std::vector<Sample>& samples, const AnyOperator& acting, const std::function<void(Sample&)>& finish,
                    const BlockTree* old_tree) {
  if (samples.empty()) return;
  timed([&] {
    const std::vector<SumRecord> sums = settings_.sum.mode == SumMode::exact
                                            ? std::vector<SumRecord>()
                                            : engine_.ranks().gather(std::exchange(inspection_.sums, {}));
    for (Sample& sample : samples) {
      if (!planted_.empty()) plant_in_result(sample);
      sampler_.close(sample);
      sample.sums = sums;
      if (finish) finish(sample);
      judge(sample, {old_tree != nullptr ? *old_tree : engine_.tree(), engine_.tree()}, acting);
    }
  });
}

void Auditor::judge(Sample& sample, const Trees& trees, const AnyOperator& acting) {
  const Communicator& ranks = engine_.ranks();
  Verdict verdict;
  const auto differs = [&] {
    ranks.on_root([&] { verdict = recompute(sample, settings_, trees, acting); });
    return ranks.sum_of(verdict.counts.mismatches) > 0;
  };
  bool failed = differs();
  if (failed && sample.stage == Stage::hydro) {
    sampler_.widen(sample);
    failed = differs();
  }
  counts_[name_of(sample)] += verdict.counts;
  if (!failed) return;

  const int rank = static_cast<int>(ranks.sum_of(
      !verdict.mismatch
          ? 0
          : (verdict.mismatch->rank >= 0 ? verdict.mismatch->rank : inspection_.owner(leaf_of(sample.tile)))));
  const std::string device =
      ranks.gather_bytes(rank == ranks.rank() ? gpu::device_facts().name + " on " + gpu::MpiRanks::host_name() : "");
  finding_ = Finding{step_ + 1, rank, device, action_, sample, trees.before, trees.after};
  throw RunError(ranks.gather_bytes(
      verdict.mismatch ? "the audit found a mismatch in " + describe(*finding_, *verdict.mismatch) : ""));
}

}  // namespace bettong::app::audit
