#include "app/audit/audited_engine.hpp"

#include <algorithm>
#include <iterator>

namespace bettong::app::audit {

namespace {

// Of all ranks.
template <class T, class IsChosen>
std::vector<T> gather_chosen(const std::vector<T>& list, const Communicator& ranks, IsChosen is_chosen) {
  std::vector<T> chosen;
  std::copy_if(list.begin(), list.end(), std::back_inserter(chosen), is_chosen);
  return ranks.gather(chosen);
}

}  // namespace

Speeds AuditedEngine::speeds() {
  Speeds result;
  auditor_.around_speeds([&] { result = inner().speeds(); });
  return result;
}

PoissonResult AuditedEngine::solve_poisson() {
  PoissonResult result;
  auditor_.around_solve([&] { result = inner().solve_poisson(); });
  return result;
}

void AuditedEngine::kick(double dt) {
  auditor_.around(Stage::acceleration, {}, [] {});
  auditor_.around(Stage::kick, {dt}, [&] { inner().kick(dt); });
}

void AuditedEngine::drift(double dt) {
  auditor_.around(Stage::drift, {dt}, [&] { inner().drift(dt); });
}

void AuditedEngine::open_work() {
  if (!settings_.has_gravity_work()) return inner().open_work();
  auditor_.around(Stage::open_work, {}, [&] { inner().open_work(); });
}

void AuditedEngine::settle_work() {
  if (!settings_.has_gravity_work()) return inner().settle_work();
  auditor_.around(Stage::settle_work, {}, [&] { inner().settle_work(); });
}

bool AuditedEngine::advance_gas(double dt, bool allow_floors) {
  return auditor_.around_hydro(dt, [&] { return inner().advance_gas(dt, allow_floors); });
}

void AuditedEngine::apply_limits() {
  auditor_.around(Stage::limits, {}, [&] { inner().apply_limits(); });
}

void AuditedEngine::limit_after_hydro() {
  auditor_.around(Stage::limits, {}, [&] { inner().limit_after_hydro(); });
}

std::vector<Particle> AuditedEngine::create_sinks(double time) {
  std::vector<Particle> sinks;
  auditor_.around(
      Stage::sink_creation, {0, time}, [&] { sinks = inner().create_sinks(time); }, {},
      [&](Sample& sample) {
        sample.particles_after = gather_chosen(sinks, ranks(), [&](const Particle& sink) {
          return sample.tile.cells.contains(settings_.mesh.geometry.cell_of(sample.tile.level, sink.position));
        });
      });
  return sinks;
}

std::vector<Cradle> AuditedEngine::take_star_forming_gas(std::int64_t step, double dt) {
  std::vector<Cradle> cradles;
  auditor_.around(
      Stage::star_formation, {dt, 0, step}, [&] { cradles = inner().take_star_forming_gas(step, dt); }, {},
      [&](Sample& sample) {
        sample.cradles = gather_chosen(cradles, ranks(), [&](const Cradle& cradle) {
          return sample.tile.level == settings_.finest_level() && sample.tile.cells.contains(cradle.cell);
        });
      });
  return cradles;
}

std::vector<LeafFlags> AuditedEngine::flag_own_leaves() {
  std::vector<LeafFlags> flags;
  auditor_.around(
      Stage::flags, {}, [&] { flags = inner().flag_own_leaves(); }, {},
      [&](Sample& sample) {
        const int leaf = tree().covering_node(sample.tile.level, sample.tile.cells.begin);
        for (const LeafFlags& own :
             gather_chosen(flags, ranks(), [&](const LeafFlags& of) { return of.node == leaf; })) {
          sample.arguments.refine = own.refine;
          sample.arguments.keep = own.keep;
        }
      });
  return flags;
}

void AuditedEngine::regrid(const BlockTree& tree) {
  auditor_.around_regrid(tree, [&] { inner().regrid(tree); });
}

}  // namespace bettong::app::audit
