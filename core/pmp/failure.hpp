// What both engines say of a deposit that is not finite.
#pragma once

#include <sstream>

#include "core/error.hpp"
#include "core/geometry.hpp"

namespace bettong::pmp {

inline RunError deposit_not_finite(const Geometry& geometry, int level, const Int3& cell) {
  const Real3 at = geometry.centre(level, cell);
  std::ostringstream text;
  text << "a sum received a term that is not finite: a deposit into cell (" << cell.x << ", " << cell.y << ", "
       << cell.z << ") of level " << level << ", at (" << at.x << ", " << at.y << ", " << at.z << ") cm";
  return RunError(text.str());
}

}  // namespace bettong::pmp
