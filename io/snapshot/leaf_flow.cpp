#include "io/snapshot/leaf_flow.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/error.hpp"
#include "core/state.hpp"
#include "io/snapshot/centred_field.hpp"
#include "io/snapshot/field_names.hpp"

namespace bettong::io {
namespace {

// After the conserved fields.
constexpr int velocity = field::first_scalar, pressure = velocity + 3;

// `values` is by field, and empty for one that is missing.
LeafFlow flow_at(const std::vector<std::vector<double>>& values, std::int64_t n, const std::optional<Real3>& b) {
  LeafFlow flow;
  flow.field = b;
  flow.density = values[field::density][n];
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<double>&momentum = values[field::momentum + axis], &stored = values[velocity + axis];
    if (momentum.empty() && stored.empty()) continue;
    if (!flow.velocity) flow.velocity = Real3{};
    (*flow.velocity)[axis] = momentum.empty() ? stored[n] : momentum[n] / flow.density;
  }
  if (!values[pressure].empty()) flow.pressure = values[pressure][n];
  if (!values[field::internal_energy].empty())
    flow.internal_energy = values[field::internal_energy][n];
  else if (!values[field::energy].empty() && flow.velocity)
    flow.internal_energy = values[field::energy][n] - 0.5 * flow.density * dot(*flow.velocity, *flow.velocity) -
                           energy_of_field(b.value_or(Real3{}));
  return flow;
}

}  // namespace

void for_each_leaf_flow(const Plotfile& file, const std::function<void(const LeafFlow&)>& visit) {
  std::vector<int> places;
  for (const std::string& name : gas_field_names(0)) places.push_back(file.find_common_field(name).value_or(-1));
  for (const char* name : {"vx", "vy", "vz", "pressure"}) places.push_back(file.find_common_field(name).value_or(-1));
  if (places[field::density] < 0)
    throw InputError(fmt::format("{}: none of its fields is known as a density: {}.", file.path().string(),
                                 fmt::join(file.fields, ", ")));

  const CentredField centred(file);
  std::vector<std::vector<double>> values(places.size());
  for (int level = 0; level < static_cast<int>(file.levels.size()); ++level)
    for (const StoredBox& stored : file.levels[level].boxes)
      for (const Box& piece : pieces_of(stored.box)) {
        for (std::size_t n = 0; n < places.size(); ++n) {
          if (places[n] < 0) continue;
          values[n].resize(piece.count());
          file.read(level, piece, places[n], values[n].data());
        }
        const std::vector<bool> covered = file.covered_cells(level, piece);
        const std::vector<double> b = centred.read(level, piece);
        const Real3 dx = file.levels[level].dx;
        for_each_cell(piece, [&](const Int3& cell) {
          if (covered[piece.offset(cell)]) return;
          LeafFlow flow =
              flow_at(values, piece.offset(cell),
                      centred.exists() ? std::optional(ConstCellValues{&b[piece.offset(cell)], piece.count()}.vector(0))
                                       : std::nullopt);
          flow.index = cell;
          flow.dx = dx;
          flow.position = file.centre(level, cell);
          flow.volume = dx.x * dx.y * dx.z;
          visit(flow);
        });
      }
}

}  // namespace bettong::io
