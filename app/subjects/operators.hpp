// Turns a kernel into an operator that runs on either engine.
#pragma once

#include <memory>

#include "core/engine.hpp"
#include "core/error.hpp"
#include "core/pmp/contract.hpp"
#include "gpu/engine.hpp"
#include "reference_cpu/engine.hpp"

namespace bettong::app {

// Throws InputError if a stencil could reach past the neighbouring leaves.
void check_radius(const BlockTree& tree, double radius);

// Passes the audit by. It is for a kernel that changes nothing, or of which another call is audited.
template <class K>
void run_unaudited(Engine& engine, const K& kernel) {
  if (gpu::State* state = gpu::state_of(engine))
    gpu::run_kernel(*state, kernel);
  else if (reference::State* plain = reference::state_of(engine))
    reference::run_kernel(*plain, kernel);
  else
    throw RunError("a kernel needs one of Bettong's two engines.");
}

// All but how to run it. It lasts as long as the declarations.
template <class I>
AnyOperator shape_of(const I& interaction, const Declarations& declared) {
  pmp::check_required<I>();
  const auto tables = std::make_shared<std::vector<CurveView>>(declared.table_views());
  const I own = with_tables(interaction, tables->data());
  AnyOperator op{static_cast<double>(own.radius()), I::needs_crowding, I::needs_eta,
                 [own, tables](const Particle& particle) { return own.is_active(particle); }};
  op.reads_acceleration = I::reads == pmp::Reads::acceleration || I::reads == pmp::Reads::acceleration_of_sinks;
  op.writes_mask = I::marks == pmp::Marks::mask;
  return op;
}

inline AnyOperator on_cells(int reach, std::function<void(Engine&)> run) {
  return {static_cast<double>(reach), false, false, {}, std::move(run), AnyOperator::Shape::cells, false};
}

template <class K>
AnyOperator operator_of(const K& kernel, const Settings& settings) {
  if constexpr (std::is_base_of_v<CellKernel, K>) {
    static_assert(K::reach >= 0 && K::reach <= max_reach, "A kernel on cells can reach at most 3 cells.");
    static_assert(K::reach > 0 || !K::reads_gas_nearby, "A kernel that reads gas nearby needs a reach.");
    return on_cells(K::reach, [kernel](Engine& engine) { run_unaudited(engine, kernel); });
  } else if constexpr (std::is_base_of_v<StepLimit, K>) {
    static_assert(limits_cells<K> || limits_particles<K>, "A step limit needs of_cell or of_particle.");
    AnyOperator op{
        0,    false, false, [](const Particle&) { return limits_particles<K>; }, {}, AnyOperator::Shape::step_limit,
        false};
    op.measure = [kernel](Engine& engine) {
      double least = never;
      K own = kernel;
      own.least = &least;
      run_unaudited(engine, own);
      return least;
    };
    return op;
  } else {
    AnyOperator op = shape_of(kernel, settings.declared);
    op.run = [kernel](Engine& engine) { run_unaudited(engine, kernel); };
    return op;
  }
}

}  // namespace bettong::app
