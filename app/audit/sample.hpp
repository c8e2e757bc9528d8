// One stage of the fast engine in a few cells: all that it took and all that it gave. docs/audit.md has the method.
#pragma once

#include <string>

#include "core/engine.hpp"
#include "reference_cpu/window.hpp"

namespace bettong::app::audit {

// The shapes of the subjects' operators, and then the engine's own stages. Files store these numbers.
enum class Stage : std::int32_t {
  interaction,
  on_cells,
  step_limit,
  hydro,
  limits,
  acceleration,
  open_work,
  kick,
  settle_work,
  drift,
  mass_deposit,
  poisson,
  sink_creation,
  star_formation,
  flags,
  regrid,
  time_step,
  smoothing,
  restriction,
  prolongation
};
constexpr const char* stage_names[] = {"interaction",  "on_cells",  "step_limit",    "hydro",          "limits",
                                       "acceleration", "open_work", "kick",          "settle_work",    "drift",
                                       "mass_deposit", "poisson",   "sink_creation", "star_formation", "flags",
                                       "regrid",       "time_step", "smoothing",     "restriction",    "prolongation"};
static_assert(std::size(stage_names) == static_cast<int>(Stage::prolongation) + 1);

inline const char* name_of(Stage stage) { return stage_names[static_cast<int>(stage)]; }

inline Stage stage_of(const AnyOperator& op) {
  if (op.shape == AnyOperator::Shape::particles) return Stage::interaction;
  return op.shape == AnyOperator::Shape::cells ? Stage::on_cells : Stage::step_limit;
}

constexpr int tile_size = 8;

// Cells of one leaf: a cube of tile_size, or less where particles crowd.
struct Tile {
  std::int32_t level = 0;
  Box cells;
  std::int32_t face = 0;  // towards what it was drawn for, lower x first
};

// Of one leaf, from its owner.
struct Patch {
  struct Place {
    Held what;
    std::int32_t level;
    Box cells;
  } place;
  std::vector<double> values;  // [cell][field]
};

// Each stage uses some.
struct Arguments {
  double dt = 0, time = 0;      // of a step limit, dt is its result
  std::int64_t count = 0;       // the step of star formation, or which of an action's interactions
  std::int32_t of_sinks = 0;    // the mass or the potential is theirs
  std::int32_t whole_flow = 0;  // the hydro step was not halved
  double background = 0, residual = 0, allowed_residual = 0, mass = 0, mass_behind_faces = 0;  // see SolvedPart
  Box refine{}, keep{};                                                                        // see LeafFlags
  Speeds speeds{};                                                                             // of the whole mesh
  std::int32_t limits = 0;  // a bit for each field of Held::rates whose largest value the tile must hold
  std::int32_t writes_mask = 0;
};

struct Sample {
  Stage stage = Stage::hydro;
  Tile tile;
  Arguments arguments;
  reference::Window window{};
  std::vector<Patch> inputs{}, outputs{};
  std::vector<Particle> particles{}, particles_after{};
  std::vector<Cradle> cradles{};
  std::vector<SumRecord> sums{};
  std::vector<double> faces{};       // Held::walls of the tile, as the host found them
  std::string name{}, parameters{};  // of an operator
};

inline std::string name_of(const Sample& sample) { return sample.name.empty() ? name_of(sample.stage) : sample.name; }

// The mesh before a stage and after it. They differ only for a regrid.
struct Trees {
  const BlockTree &before, &after;
};

struct Mismatch {
  std::string what;  // the field and its cell or particle
  double found = 0, expected = 0;
  int rank = -1;  // if it is not the tile's
};

struct Counts {
  std::int64_t blocks = 0, cells = 0, particles = 0, sums = 0, rounding_boundaries = 0, mismatches = 0;

  void operator+=(const Counts& more) {
    blocks += more.blocks;
    cells += more.cells;
    particles += more.particles;
    sums += more.sums;
    rounding_boundaries += more.rounding_boundaries;
    mismatches += more.mismatches;
  }
};

struct Verdict {
  Counts counts;
  std::optional<Mismatch> mismatch;  // the first
};

}  // namespace bettong::app::audit
