// What the time loop asks of an engine. Every call is collective unless it says otherwise, and every result is the
// same on any layout unless it is said to be this rank's share.
#pragma once

#include <functional>
#include <vector>

#include "core/block_tree.hpp"
#include "core/books.hpp"
#include "core/communicator.hpp"
#include "core/deprecated.hpp"
#include "core/inspection.hpp"
#include "core/refinement.hpp"
#include "core/state.hpp"

namespace bettong {

// Fills the values of a box of cells on a level, as [field][z][y][x]. See Settings::cell_values.
using CellSource = std::function<void(int level, const Box& box, double* values)>;

// Receives the values of a node in the same layout.
using BlockVisitor = std::function<void(int node, const double* values)>;

using ParticleVisitor = std::function<void(int node, const std::vector<Particle>& particles)>;

enum class Nodes { leaves, all };

struct Speeds {
  double signal_rate = 0;        // the largest physics::step_speed over dx, 1/s; `never` if a cell is invalid
  double particle_rate = 0;      // the largest |v| / dx along an axis, 1/s
  double acceleration_rate = 0;  // see physics::acceleration_rate, 1/s^2
  double jeans_number = 0;       // the largest dx over the Jeans length on physics::unrelieved_levels
};

struct PoissonResult {
  int cycles = 0;
  double residual = 0;  // relative to the source
  bool converged = false;
  double wall_density = 0;  // at the densest plain reflecting wall, over the mean of the domain
};

BETTONG_INLINE double rate_of(double speed, double dx) { return speed < never ? speed / dx : never; }

struct Survey {
  Tallies sums;  // this rank's share of each survey_slot
  double max_density = 0;
  double max_temperature = 0;
  double max_field = 0;       // gauss, through any face
  double max_divergence = 0;  // gauss: times the size of the cell
};

// How the potential energy counts mass that is both a source and feels the field.
enum class PairCount {
  once,   // the energy itself
  twice,  // in the potential as it was solved for, so that a change is that of the energy when mass is added or taken
};

// The particles of all ranks, in order of id.
std::vector<Particle> gather_by_id(const std::vector<Particle>& mine, const Communicator& ranks);

// New physics adds no call here: it is an operator of a subject. The defaults serve engines that were written for an
// earlier release; Bettong's own derive from StrictEngine.
class Engine : public DeprecatedCalls {
 public:
  virtual const Communicator& ranks() const = 0;
  virtual const BlockTree& tree() const = 0;

  // Replaces the mesh and its gas, and drops all particles. The source is asked for this rank's leaves only.
  // An error that the source throws on one rank is thrown on all; the same holds for a visitor.
  virtual void load(const BlockTree& tree, const CellSource& source) = 0;

  // Any rank may bring any particle in the domain.
  virtual void add_particles(std::vector<Particle> particles) = 0;

  // Gives every sink the values that the list, in order of id, has for it, and drops those that it lacks.
  virtual void replace_sinks(const std::vector<Particle>& /*sinks*/) {}

  // After a solve with sinks the cells hold one more value, last: the sinks' part of the potential.
  virtual bool holds_sink_potential() const { return false; }
  virtual void load_sink_potential(const CellSource& /*source*/) {}  // of that value alone

  // Visits this rank's nodes in rising order. A split node holds the averages of its children.
  virtual void visit_blocks(Nodes which, const BlockVisitor& visit) = 0;

  // The same with one value per cell: physical_energy on the leaves. The default does not average it for split nodes.
  virtual void visit_physical_energy(Nodes which, const BlockVisitor& visit);

  // The particles in this rank's leaves, in no particular order. Not collective.
  virtual std::vector<Particle> particles() const = 0;

  // The same with no copy of them all: those of one kind, or those of each leaf that has any, in rising order.
  virtual std::vector<Particle> particles_of(Kind kind) const;
  virtual void visit_particles(const ParticleVisitor& visit) const;

  virtual Speeds speeds() = 0;

  // Starts from the potential that the cells hold.
  virtual PoissonResult solve_poisson() = 0;

  // Gas and particles, with the acceleration of the potential that the cells hold and of the external one.
  // Sinks feel all but the sinks' part.
  virtual void kick(double dt) = 0;

  // Sinks also pull each other on the way.
  virtual void drift(double dt) = 0;
  virtual void coast(double dt) { drift(dt); }  // without that pull

  // Around the kicks and the hydro of a step. The second replaces the kicks' work on the gas by that on the mass which
  // crossed the faces, in the mean of the potentials at the two calls.
  virtual void open_work() {}
  virtual void settle_work() {}

  virtual void cool(double dt) = 0;

  // One Runge-Kutta step. Returns false, with the gas unchanged, if a cell stays invalid with first-order fluxes,
  // unless floors are allowed to mend it.
  virtual bool advance_gas(double dt, bool allow_floors) = 0;

  // Holds the gas between its floors and its ceiling.
  virtual void apply_limits() {}
  virtual void limit_after_hydro() { apply_limits(); }  // may skip what the last call, advance_gas, has shown

  virtual void accrete(double dt) = 0;

  // When a step from this time ends at the latest: the least physics::explosion_deadline, or `never`.
  virtual double next_explosion(double /*time*/) { return never; }

  // Those in this rank's leaves that the next call will explode, in no particular order. Not collective.
  virtual std::vector<Particle> stars_due(double time) const;

  // Explodes every star that is due by this time.
  virtual void explode(double time) = 0;

  // These take gas from the mesh and return what it becomes in this rank's leaves, in no particular order. The caller
  // names the particles and adds them. No sink is created where the last accretion reached.
  virtual std::vector<Particle> create_sinks(double time) = 0;
  virtual std::vector<Cradle> take_star_forming_gas(std::int64_t step, double dt) = 0;

  // Of all ranks. Leaves with no flagged cell may be left out.
  virtual std::vector<LeafFlags> flag_leaves() = 0;
  virtual std::vector<LeafFlags> flag_own_leaves() { return flag_leaves(); }  // those of this rank are enough

  // Moves to a tree that differs by at most one level anywhere. It may be the same tree, to balance the ranks.
  virtual void regrid(const BlockTree& tree) = 0;

  virtual Survey survey() = 0;
  virtual double potential_energy(PairCount /*pairs*/) { return 0; }  // erg

  // This rank's share of what was booked since the last call, by slot_of. Not collective.
  virtual Tallies take_books() = 0;

  // Waits for kernels that are still running, so that timers are true. Not collective.
  virtual void finish_work() {}

  // Null for an engine that cannot be audited.
  virtual Inspection* inspection() { return nullptr; }

  // An engine may stand in for another, to watch it.
  virtual Engine& unwrapped() { return *this; }

  // An operator on particles or cells, and a limit on the time step.
  virtual void interact(const AnyOperator& op) { op.run(*this); }
  virtual double longest_step(const AnyOperator& limit) { return limit.measure(*this); }
};

// Takes away the defaults that skip a stage, so that an engine or a view of one cannot forget it.
class StrictEngine : public Engine {
 public:
  void replace_sinks(const std::vector<Particle>& sinks) override = 0;
  bool holds_sink_potential() const override = 0;
  void load_sink_potential(const CellSource& source) override = 0;
  void coast(double dt) override = 0;
  void open_work() override = 0;
  void settle_work() override = 0;
  void apply_limits() override = 0;
  double next_explosion(double time) override = 0;
  double potential_energy(PairCount pairs) override = 0;
  void finish_work() override = 0;
  Inspection* inspection() override = 0;
  void answer(const DeprecatedCall& call) override = 0;
};

}  // namespace bettong
