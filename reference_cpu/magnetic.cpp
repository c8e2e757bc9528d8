#include "reference_cpu/magnetic.hpp"

#include "physics/magnetic/domain_faces.hpp"
#include "physics/magnetic/induction.hpp"
#include "physics/magnetic/level_transfer.hpp"

namespace bettong::reference {

namespace {

using physics::Standing;

// A cell has a value at 4 axis + quadrant for each edge, then 1 if it has been worked on.
constexpr int has_corners = 12;

double corner_of(const State& state, const Field& input, const Fluxes& fluxes, int level, const Int3& cell, int axis,
                 int quadrant) {
  const GasSettings& gas = state.settings.gas;
  const Geometry& geometry = state.geometry();
  const auto sample = physics::magnetised_sample<double>([&](int n) { return input[level](cell)[n]; }, gas);
  const double centre = physics::electric_field(sample.flow.velocity, sample.field, axis);
  int at_domain_face[2] = {};
  double gains[2] = {};
  const auto face = [&](int turn) {
    const int across = (axis + 1 + turn) % 3, side = 1 - ((quadrant >> turn) & 1);
    const Int3 neighbour = cell + along(across, 2 * side - 1);
    const bool is_bare = state.levels.status(level, neighbour) == Status::absent;
    if (!geometry.box(level).contains(geometry.wrapped(level, neighbour)))
      at_domain_face[turn] = 2 * side - 1;
    else if (is_bare)
      gains[turn] =
          physics::corner_gain_from_coarser(input[level](cell), input[level](neighbour), axis, quadrant, turn, gas);
    const ConstCellValues flux = fluxes[across][level](cell + along(across, side));
    const double bias =
        is_bare ? 0 : physics::upwind_bias(flux[physics::flux_slot::velocity], physics::slowness_of(sample));
    return physics::CornerFace<double>(flux[physics::flux_count(gas) + 1 - turn], centre, bias, side);
  };
  double value = physics::corner_value(centre, face(0), face(1));
  if (gains[0] != 0 || gains[1] != 0) value += gains[0] + gains[1];
  return physics::corner_at_domain_faces(value, input[level](cell), axis, at_domain_face[0], at_domain_face[1],
                                         geometry, gas);
}

// On the lowest edge of a cell along an axis: the mean over the leaves of this level around it, if there are any.
std::optional<double> edge_of_leaves(const Levels& levels, const Field& corners, int level, const Int3& cell,
                                     int axis) {
  double values[4] = {};
  int count = 0;
  for (int quadrant = 0; quadrant < 4; ++quadrant) {
    const Int3 beside = cell + physics::step_to_quadrant(axis, quadrant);
    if (levels.status(level, beside) != Status::leaf) continue;
    const ConstCellValues own = corners[level](levels.geometry().wrapped(level, beside));
    values[quadrant] = own[4 * axis + quadrant];
    count += own[has_corners] > 0 ? 1 : 0;
  }
  if (count == 0) return std::nullopt;
  return physics::edge_value<double>([&](int quadrant) { return values[quadrant]; }, count);
}

double edge_at(const Levels& levels, const Field& corners, int level, const Int3& cell, int axis) {
  if (const std::optional<double> half = edge_of_leaves(levels, corners, level + 1, 2 * cell, axis))
    return 0.5 * (*half + edge_of_leaves(levels, corners, level + 1, 2 * cell + along(axis, 1), axis).value_or(*half));
  return edge_of_leaves(levels, corners, level, cell, axis).value_or(0);
}

Standing standing_of(const Levels& old, const Levels& levels, int level, const Int3& cell) {
  const Status now = levels.status(level, cell);
  if (now != Status::leaf) return now == Status::covered ? Standing::finer : Standing::none;
  const Status before = old.status(level, cell);
  return before == Status::absent ? Standing::prolonged : (before == Status::leaf ? Standing::kept : Standing::merged);
}

}  // namespace

Induction::Induction(const State& state, const Field& input, const Fluxes& fluxes)
    : state_(state), input_(input), edges_(state.levels.new_field(12)) {
  Field corners = state.levels.new_field(has_corners + 1);
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    for (int n = 0; n < has_corners; ++n)
      corners[level](cell)[n] = corner_of(state, input, fluxes, level, cell, n / 4, n % 4);
    corners[level](cell)[has_corners] = 1;
  });
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    for (int n = 0; n < 12; ++n)
      edges_[level](cell)[n] =
          edge_at(state.levels, corners, level, cell - physics::step_to_quadrant(n / 4, 3 - n % 4), n / 4);
  });
}

double Induction::poynting_flux(int level, const Int3& cell, int axis, int outward) const {
  const GasSettings& gas = state_.settings.gas;
  if (gas.is_isothermal()) return 0;
  return physics::poynting_flux_of_edges(2 * axis + (outward > 0 ? 1 : 0), edges_of(level, cell),
                                         physics::centred_field(input_[level](cell), gas),
                                         physics::centred_field(input_[level](cell + along(axis, outward)), gas));
}

void Induction::complete_fluxes(Fluxes& fluxes) const {
  if (state_.settings.gas.is_isothermal()) return;
  state_.levels.for_each_leaf([&](int level, const Int3& cell) {
    for_each_face(cell, [&](int axis, int outward, const Int3& neighbour, const Int3& face) {
      if (state_.levels.status(level, neighbour) != Status::leaf)
        fluxes[axis][level](face)[physics::flux_slot::first_field + field::energy] +=
            poynting_flux(level, cell, axis, outward);
    });
  });
}

void Induction::advance(const physics::Stage& stage, Field& result) const {
  const GasSettings& gas = state_.settings.gas;
  state_.levels.for_each_leaf([&](int level, const Int3& cell) {
    const double dt_over_dx = stage.dt / state_.geometry().spacing(level);
    const CellValues out = result[level](cell);
    physics::Conserved<double> u = physics::load_conserved(out);
    if (!gas.is_isothermal())
      u.energy = physics::after_poynting_flux(
          u.energy, [&](int face) { return poynting_flux(level, cell, face / 2, 2 * (face % 2) - 1); },
          stage.flux_weight() * dt_over_dx);
    physics::induce(
        u, [&](int face) { return state_.gas[level](cell)[gas.fields() + face]; },
        [&](int face) { return input_[level](cell)[gas.fields() + face]; }, edges_of(level, cell), dt_over_dx, stage,
        gas, [&](int face, double value) { out[gas.fields() + face] = value; });
    physics::store_conserved(u, out);
  });
}

void join_faces(State& state, const Levels& old) {
  const Levels& levels = state.levels;
  const int first_face = state.settings.gas.fields();
  Field copies = state.gas;
  levels.restrict_all(copies);
  levels.for_each_leaf([&](int level, const Int3& cell) {
    for_each_face(cell, [&](int axis, int outward, const Int3& neighbour, const Int3& /*face*/) {
      const Standing other = standing_of(old, levels, level, neighbour);
      if (other == Standing::none) return;
      const int face = 2 * axis + (outward > 0 ? 1 : 0);
      double& own = state.gas[level](cell)[first_face + face];
      own = physics::agreed_face(own, standing_of(old, levels, level, cell),
                                 copies[level](state.geometry().wrapped(level, neighbour))[first_face + (face ^ 1)],
                                 other);
    });
  });
  levels.for_each_leaf([&](int level, const Int3& cell) {
    if (octant_of(cell) != 0 || old.status(level, cell) != Status::absent) return;
    physics::fill_inner_faces([&](int octant, int face) -> double& {
      return state.gas[level](cell + octant_offset(octant))[first_face + face];
    });
  });
}

}  // namespace bettong::reference
