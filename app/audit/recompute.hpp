// The reference engine repeats the stage of a sample, on its window alone.
#pragma once

#include "app/audit/sample.hpp"

namespace bettong::app::audit {

// `interact` runs a user's interaction on the engine that it is given.
Verdict recompute(const Sample& sample, const Settings& settings, const Trees& trees,
                  const std::function<void(Engine&)>& interact = {});

}  // namespace bettong::app::audit
