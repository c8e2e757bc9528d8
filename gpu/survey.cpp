// What the engine reads off its state: speeds, totals and extremes. See core/engine.hpp.
#include "physics/survey.hpp"

#include <algorithm>

#include "gpu/mesh/mesh_loops.hpp"
#include "gpu/operators.hpp"
#include "gpu/particles/particle_loops.hpp"
#include "gpu/runtime/maxima.hpp"
#include "gpu/vector_survey.hpp"
#include "physics/gas/jeans.hpp"
#include "physics/gravity/gravity.hpp"
#include "physics/sinks/orbits.hpp"

namespace bettong::gpu {

namespace {

// The last one of this rank for each rate that is above zero.
std::vector<LimitingCell> limiting_cells(const State& state, const Speeds& speeds) {
  const Mesh& mesh = state.mesh();
  const BlockField rates = state.grid->rates();
  const Box block{{}, all_axes(mesh.block_size())};
  const double signal = speeds.signal_rate, fall = speeds.acceleration_rate;
  const Maxima places;  // counted from one
  double* last = places.data();
  for_leaves(
      "limiting cells", mesh, KOKKOS_LAMBDA(const Lane& lane) {
        double found[2] = {};
        lane.for_each([&](const Int3& cell) {
          const auto place = static_cast<double>(1 + lane.item * block.count() + block.offset(cell));
          if (rates(lane.item, cell)[0] == signal) found[0] = place;
          if (rates(lane.item, cell)[1] == fall && fall > 0) found[1] = place;
        });
        for (int n = 0; n < 2; ++n) raise_to(last + n, found[n]);
      });
  std::vector<LimitingCell> cells;
  const std::vector<double> own = places.over(Communicator());
  for (int field = 0; field < 2; ++field) {
    if (own[field] == 0) continue;
    const auto place = static_cast<std::int64_t>(own[field]) - 1;
    const int node = mesh.partition().nodes()[place / block.count()], size = mesh.block_size();
    const auto within = static_cast<int>(place % block.count());
    cells.push_back({mesh.tree().key(node).level,
                     mesh.tree().box(node).begin + Int3{within % size, within / size % size, within / (size * size)},
                     field});
  }
  return cells;
}

}  // namespace

Speeds find_speeds(const State& state) {
  const bool is_watched = state.inspection != nullptr && state.inspection->with_rates;
  if (is_watched) state.grid->rates_array.assign_zeros(2 * state.grid->leaf_cells());
  const BlockField shown = state.grid->rates();
  const Mesh& mesh = state.mesh();
  const LeafView view = mesh.leaf_view();
  const BlockField gas = state.grid->gas();
  const GasSettings settings = state.settings.gas;
  const ParticleView particles = state.particles.view();
  const GravitySettings gravity = state.settings.gravity;
  const Maxima maxima(5);  // those of Speeds, and whether any sink orbits
  double* rates = maxima.data();
  const BlockField acceleration = gravity.acts() ? state.grid->acceleration() : BlockField{};
  const int unrelieved = physics::unrelieved_levels(state.settings);
  if (mesh.is_vectorised()) {
    for_each_on_host("speeds", mesh.leaves(), [&](int slot, int /*worker*/) {
      const double dx = view.dx(slot);
      const simd::BlockSpeeds block = simd::speeds_of_block(gas, acceleration, slot, dx, state.settings,
                                                            ((unrelieved >> view.blocks[slot].level) & 1) != 0, shown);
      raise_to(rates, rate_of(block.signal_speed, dx));
      raise_to(rates + 2, block.acceleration_rate);
      raise_to(rates + 3, physics::jeans_number(block.jeans_measure, dx));
    });
  } else if (settings.is_magnetic) {
    raise_to_magnetised_rate(state, rates);
  } else {
    for_leaves(
        "signal speeds", mesh, KOKKOS_LAMBDA(const Lane& lane) {
          lane.for_each([&](const Int3& cell) {
            const physics::Conserved<double> u = physics::load_conserved(gas(lane.item, cell));
            const double own = rate_of(physics::step_speed(u, physics::signal_speed(u, settings)), view.dx(lane.item));
            raise_to(rates, own);
            if (shown.data != nullptr) shown(lane.item, cell)[0] = own;
          });
        });
  }
  for_particles(
      "particle speeds", mesh, particles, KOKKOS_LAMBDA(const ParticleLane& lane) {
        double speed = 0;
        for (std::int64_t n = lane.begin; n < lane.end; ++n)
          if (particles.kinds[n] == Kind::sink && gravity.has_sources())
            raise_to(rates + 4, 1.0);
          else
            speed = maximum(speed, physics::axial_speed(particles.load(n)));
        raise_to(rates + 1, rate_of(speed, view.dx(lane.slot)));
      });
  if (gravity.acts() && !mesh.is_vectorised())
    for_leaves(
        "largest acceleration", mesh, KOKKOS_LAMBDA(const Lane& lane) {
          const double dx = view.dx(lane.item);
          double rate = 0, measure = 0;
          lane.for_each([&](const Int3& index) {
            const ConstCellValues cell = gas(lane.item, index);
            const double own =
                physics::acceleration_rate(acceleration(lane.item, index).vector(0), cell[field::density], dx, gravity);
            rate = maximum(rate, own);
            if (shown.data != nullptr) shown(lane.item, index)[1] = own;
            measure =
                maximum(physics::jeans_measure(cell[field::density], cell[field::internal_energy], settings), measure);
          });
          raise_to(rates + 2, rate);
          if (((unrelieved >> view.blocks[lane.item].level) & 1) != 0)
            raise_to(rates + 3, physics::jeans_number(measure, dx));
        });
  const std::vector<double> result = maxima.over(mesh.ranks());
  const double of_sinks = result[4] > 0 ? physics::sink_rate(all_sinks(state), mesh.tree(), state.settings) : 0;
  const Speeds speeds{result[0], maximum(of_sinks, result[1]), result[2], result[3]};
  if (is_watched) {
    state.inspection->with_rates(speeds, limiting_cells(state, speeds));
    DeviceArray<double>().swap(state.grid->rates_array);
  }
  return speeds;
}

DeviceArray<double> find_physical_energy(const State& state) {
  const Mesh& mesh = state.mesh();
  DeviceArray<double> values(block_region(mesh.leaves(), mesh.block_size(), 1).origin);
  const BlockField gas = state.grid->gas(), energy{values.data(), mesh.block_size(), 1};
  for_leaves(
      "physical energy", mesh, KOKKOS_LAMBDA(const Lane& lane) {
        lane.for_each([&](const Int3& cell) { energy(lane.item, cell)[0] = physical_energy(gas(lane.item, cell)); });
      });
  return values;
}

Survey take_survey(const State& state, const physics::Thermal& thermal) {
  const Mesh& mesh = state.mesh();
  const LeafView view = mesh.leaf_view();
  const BlockField gas = state.grid->gas();
  const ParticleView particles = state.particles.view();
  TallyArray totals(survey_slot::count, mesh.loops());
  const TallyView sums = totals.view();
  const Maxima maxima(4);
  double* largest = maxima.data();
  if (mesh.is_vectorised() && !thermal.is_tabulated())
    for_each_on_host("survey cells", mesh.leaves(), [&](int slot, int worker) {
      const auto [density, temperature] =
          simd::survey_block(gas, slot, view.blocks[slot], view.geometry, thermal, sums.replica(worker));
      raise_to(largest, density);
      raise_to(largest + 1, temperature);
    });
  else
    for_leaf_columns(
        "survey cells", mesh, KOKKOS_LAMBDA(const Lane& lane) {
          const BlockInfo block = view.blocks[lane.item];
          const double volume = view.volume(lane.item);
          HeldTally<survey_slot::particle_count> tally(sums, lane.worker);
          lane.for_each([&](const Int3& index) {
            const ConstCellValues cell = gas(lane.item, index);
            physics::survey_cell(cell, view.geometry.offset_from_middle(block.level, block.first_cell + index), volume,
                                 tally);
            raise_to(largest, cell[field::density]);
            raise_to(largest + 1, thermal.temperature(cell));
          });
        });
  constexpr std::int64_t stretch = 8192;
  if (mesh.is_vectorised())
    for_each_on_host("survey particles", static_cast<int>((particles.count + stretch - 1) / stretch),
                     [&](int item, int worker) {
                       simd::survey_particles(particles, item * stretch,
                                              std::min((item + 1) * stretch, particles.count), sums.replica(worker));
                     });
  else
    for_particles(
        "survey particles", mesh, particles, KOKKOS_LAMBDA(const ParticleLane& lane) {
          Tally tally(sums, lane.worker);
          for (std::int64_t n = lane.begin; n < lane.end; ++n) physics::survey_particle(particles.load(n), tally);
        });
  if (state.settings.gas.is_magnetic) survey_field(state, sums, largest + 2);
  const std::vector<double> result = maxima.over(mesh.ranks());
  return {totals.take(), result[0], result[1], result[2], result[3]};
}

}  // namespace bettong::gpu
