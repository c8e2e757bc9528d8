#include "io/snapshot/centred_field.hpp"

#include <fmt/format.h>

#include "core/error.hpp"
#include "io/snapshot/field_names.hpp"

namespace bettong::io {

CentredField::CentredField(const Plotfile& file) : file_(file) {
  for (const char* name : centred_field_names)
    if (const std::optional<int> source = file.find_common_field(name)) sources_.push_back(*source);
  if (exists() && sources_.size() < 3)
    throw InputError(fmt::format("{}: it has {}, but a magnetic field needs all of bx, by and bz.",
                                 file.path().string(), file.fields[sources_[0]]));
}

std::vector<double> CentredField::read(int level, const Box& part) const {
  std::vector<double> values(3 * part.count());
  for (std::size_t axis = 0; axis < sources_.size(); ++axis) {
    const std::string& name = file_.fields[sources_[axis]];
    const double factor = factor_to_cgs(name);
    double* own = &values[axis * part.count()];
    file_.read(level, part, sources_[axis], own);
    for_each_cell(part, [&](const Int3& cell) {
      if (is_finite(own[part.offset(cell)] *= factor)) return;
      const Int3 named = cell + file_.levels[level].first_index;
      throw InputError(fmt::format("{}: {} is {} in cell ({}, {}, {}) of level {}, which is not finite.",
                                   file_.path().string(), name, own[part.offset(cell)], named.x, named.y, named.z,
                                   level));
    });
  }
  return values;
}

double energy_of_field(const Real3& gauss) { return physics::magnetic_energy(physics::per_root_4pi * gauss); }

}  // namespace bettong::io
