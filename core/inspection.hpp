// What an engine shows to the audit. It is read from the leaves' own cells, never from a halo or a copy, and changes
// nothing.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "core/block_tree.hpp"
#include "core/operator.hpp"
#include "core/settings.hpp"

namespace bettong {

struct Speeds;

// The arrays of an engine. Files of the audit store these numbers.
enum class Held : std::int32_t {
  gas,
  gas_before_hydro,  // this and the next three are of the last hydro step
  first_stage,
  marks,
  flow,            // the mass that crossed each face, lower x first
  excess,          // of gravity's work over that of the kicks
  work_potential,  // of the six neighbours, and of the cell
  potential,
  sink_potential,
  acceleration,
  acceleration_of_sinks,
  scratch,       // the density of a Poisson solve
  walls,         // the potential on each face that is an open one of the domain
  second_stage,  // of the last hydro step, if it had three
  rates,         // each cell's part in Speeds::signal_rate and Speeds::acceleration_rate

  // Of a level of the multigrid, covered cells too, in the middle of a V-cycle.
  cycle_potential,
  cycle_source,
  cycle_change,  // of the potential, since the finer level left it

  mask,  // where sinks have accreted
  declared,
  transient,
};
constexpr int held_count = 21;

inline bool is_gas(Held what) { return what <= Held::first_stage || what == Held::second_stage; }

inline int fields_of(Held what, int gas_fields) {
  constexpr int fields[held_count] = {0, 0, 0, 1, 6, 1, 7, 1, 1, 3, 3, 1, 6, 0, 2, 1, 1, 1, 1, 0, 0};
  return is_gas(what) ? gas_fields : fields[static_cast<int>(what)];
}

inline int fields_of(Held what, const Settings& settings) {
  if (what == Held::transient) return settings.declared.transient;
  return what == Held::declared ? settings.declared.components() : fields_of(what, settings.gas.all_fields());
}

// One component of a deposit's sum in one leaf cell, in a mode that is not exact.
struct SumRecord {
  std::int32_t round = 0;  // counts the sums of one interaction
  std::int32_t component = 0;
  std::int32_t level = 0;
  Int3 cell;
  BlockKey host{-1, {}};  // whose particles were summed; level -1 for the total of all blocks
  std::int32_t step = 0;  // from the host towards the cell: one of 27
  std::int32_t rank = 0;
  double sum = 0, error_buffer = 0, terms = 0, rounded = 0;
};

// A Poisson solve for the density in the scratch field, before its potential is shifted to a mean of zero.
struct SolvedPart {
  bool is_of_sinks = false;
  double background = 0;  // g/cm^3
  double residual = 0;    // the largest of any leaf
  double allowed_residual = 0;
  double mass = 0, mass_behind_faces = 0;  // by a sum over the cells, and as the open faces have it

  // What the host found for the 8 x 8 open faces from a cell on.
  std::function<void(int level, const Int3& first, int axis, int outward, double* values)> faces{};
};

// A moment of a V-cycle on one level. Those below the root are negative, and carry a correction, not the potential.
struct CycleMoment {
  enum class Kind { before_sweep, after_sweep, after_restriction, before_correction, after_correction };

  Kind kind;
  int level;

  // Calls visit(cells, values) for each of this rank's blocks of that level or the next down, within a box.
  using Visitor = std::function<void(const Box& cells, std::vector<double> values)>;
  std::function<void(Held what, int level, const Box& box, const Visitor& visit)> read;

  // Flips the last bit of a cell, if this rank has it.
  std::function<void(Held what, int level, const Int3& cell)> flip;
};

using CycleWatcher = std::function<void(const CycleMoment& moment)>;

// A cell of this rank whose rate is the largest of all.
struct LimitingCell {
  std::int32_t level;
  Int3 cell;
  std::int32_t field;  // of Held::rates
};

// Faults that a test can plant in the way of the data.
enum class Fault { halo, message, block_sum, rounding };

class Inspection {
 public:
  virtual ~Inspection() = default;

  virtual int owner(int node) const = 0;
  virtual bool holds(Held what) const = 0;

  // These are for this rank's leaves. Cells are global indices, and their values come as [cell][field].
  virtual std::vector<double> read(Held what, int leaf, const Box& cells) const = 0;
  virtual std::vector<Particle> particles_in(int leaf) const = 0;

  // That of one particle, chosen by a number from 0 up to 1.
  virtual std::optional<Real3> some_position(double choice) const = 0;

  // Each flips one bit: now, or in the next hydro step or deposit. A halo is that across `face` of the cell.
  virtual void flip(Held what, int leaf, const Int3& cell, int field, int bit) = 0;
  virtual void flip_particle(std::uint64_t id) = 0;
  virtual void plant(Fault fault, int leaf, const Int3& cell, int face) = 0;

  // The engine calls those that are set, on all ranks.
  std::function<void(const std::vector<Real3>& places)>
      before_acting;  // some of this rank's, in an interaction or at births
  std::function<void(bool of_sinks)> before_mass_deposit;
  std::function<void()> after_mass_deposit;
  std::function<void(const SolvedPart& part)> after_solve;
  CycleWatcher in_first_cycle;
  std::function<void(const Speeds& speeds, const std::vector<LimitingCell>& mine)> with_rates;  // while they are held

  // While this is set, sums in the cells that it accepts are recorded, unless they are exact.
  std::function<bool(int level, const Box& cells)> records_sums_in;
  std::vector<SumRecord> sums;
  int rounds = 0;
};

}  // namespace bettong
