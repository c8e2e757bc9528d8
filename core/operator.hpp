// A kernel without its type: what an engine runs, and what the audit must know to sample it.
#pragma once

#include <functional>
#include <string>

#include "core/state.hpp"

namespace bettong {

class Engine;

struct AnyOperator {
  enum class Shape { particles, cells, step_limit };

  double radius = 0;  // cells: of a particle's stencil, or a cell's reach
  bool needs_crowding = false, needs_eta = false;
  std::function<bool(const Particle&)> is_active;
  std::function<void(Engine&)> run{};

  Shape shape = Shape::particles;
  bool reads_acceleration = true, writes_mask = false;  // besides the gas and the declared fields
  std::function<double(Engine&)> measure{};             // in place of `run`, for a step limit
  std::string name = "interaction";
  std::string parameters{};  // the bytes from which its subject makes it again
};

}  // namespace bettong
