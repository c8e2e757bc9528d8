// The reference engine repeats the stage of a sample, on its window alone.
#pragma once

#include "app/audit/sample.hpp"

namespace bettong::app::audit {

// `op` is for the sample of an operator.
Verdict recompute(const Sample& sample, const Settings& settings, const Trees& trees, const AnyOperator& op = {});

}  // namespace bettong::app::audit
