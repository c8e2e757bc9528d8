#include "gpu/gas/row_fluxes.hpp"

#include "gpu/gas/edges.hpp"
#include "gpu/gas/vector_rows.hpp"

namespace bettong::gpu::simd {
namespace {

namespace primitive = physics::primitive;

// The loops below are compiled for each kind of gas. `Scalars` is their number, or negative for any.
enum class Kind { ideal, isothermal, barotropic };

template <Kind Which, int Scalars>
struct Kernels {
  BETTONG_INLINE explicit Kernels(const GasSettings& any_gas)
      : gas(Which == Kind::ideal ? known_ideal(any_gas) : any_gas) {}

  static constexpr int first_scalar = Which == Kind::isothermal ? primitive::pressure : primitive::first_scalar;
  static constexpr int first_scalar_flux = Which == Kind::ideal ? field::first_scalar + 1 : field::energy;

  BETTONG_INLINE int scalars() const { return Scalars < 0 ? gas.scalars : Scalars; }
  BETTONG_INLINE int state_length() const { return first_scalar + scalars(); }
  BETTONG_INLINE int cell_length() const { return state_length() + (Which == Kind::ideal ? 3 : 2); }

  BETTONG_INLINE Pack pressure(const Pack* values) const {
    return Which == Kind::isothermal ? square(gas.sound_speed) * values[primitive::density]
                                     : values[primitive::pressure];
  }

  template <int Axis>
  BETTONG_INLINE physics::FaceState<Pack> state(const Pack* q) const {
    return {q[primitive::density], q[primitive::velocity + Axis], q[primitive::velocity + (Axis + 1) % 3],
            q[primitive::velocity + (Axis + 2) % 3], pressure(q)};
  }

  BETTONG_INLINE static physics::Quantity quantity_of(int n) {
    return n == primitive::density || n == primitive::pressure ? physics::Quantity::positive
                                                               : physics::Quantity::any_sign;
  }

  template <Reconstruction Scheme>
  [[gnu::flatten, gnu::noinline]] void reconstruct(Line q, physics::FaceStep step, int packs, Pack* __restrict lower,
                                                   Pack* __restrict upper, const double* wanted) const {
    const Kernels own(gas);  // a local copy cannot alias the rows
    const int states = own.state_length(), fetched = width * (field::first_scalar + own.scalars());
    for (int i = 0; i < packs; ++i, lower += states, upper += states, wanted += fetched) {
      const Pack* velocity = q[2] + primitive::velocity;
      const physics::CellProfile<Pack> profile(
          q[2][states], physics::flow_courant<Pack>({velocity[0], velocity[1], velocity[2]}, step), q[2][states + 1]);
      const auto run_with = [&](auto is_plain) BETTONG_INLINE_LAMBDA {
        const auto find = [&](int n, physics::Quantity quantity) BETTONG_INLINE_LAMBDA {
          if (8 * n < fetched) __builtin_prefetch(wanted + 8 * n, 0, 2);
          const physics::FaceValues<Pack> values = profile.at_faces<decltype(is_plain)::value>(
              [&](int offset) BETTONG_INLINE_LAMBDA { return q[offset + 2][n]; }, quantity, Scheme);
          lower[n] = values.lower;
          upper[n] = values.upper;
        };
#pragma GCC unroll 5
        for (int n = 0; n < first_scalar; ++n) find(n, quantity_of(n));
        for (int n = first_scalar; n < states; ++n) find(n, physics::Quantity::concentration);
      };
      if (__builtin_expect(profile.is_plain(), 1))
        run_with(std::true_type());
      else
        run_with(std::false_type());
      for (const Pack*& row : q) row += own.cell_length();
    }
  }

  // Bounds the pressures on the way.
  BETTONG_INLINE void find_sound_speeds(RowSide left, RowSide right, int packs, Pack* __restrict sounds) const {
    for (int i = 0; i < packs; ++i, next(left), next(right)) {
      auto l = state<0>(left.states), r = state<0>(right.states);
      if (__builtin_expect(
              physics::finish_pressures<Pack>(l, r, {left.cells[primitive::density], pressure(left.cells)},
                                              {right.cells[primitive::density], pressure(right.cells)}, gas),
              0)) {
        left.states[primitive::pressure] = l.pressure;
        right.states[primitive::pressure] = r.pressure;
      }
      sounds[i] = physics::face_sound_speed(l.density, l.pressure, r.density, r.pressure, gas);
    }
  }

  BETTONG_INLINE void next(RowSide& side) const {
    side.behind += cell_length();
    side.cells += cell_length();
    side.states += state_length();
  }

  template <int Axis>
  BETTONG_INLINE static void store(const physics::Flux<Pack>& flux, Pack* __restrict to) {
    to[field::density] = flux.mass;
    to[field::momentum + Axis] = flux.normal;
    to[field::momentum + (Axis + 1) % 3] = flux.first;
    to[field::momentum + (Axis + 2) % 3] = flux.second;
    if (Which != Kind::ideal) return;
    to[field::energy] = flux.energy;
    to[field::internal_energy] = flux.internal_energy;
    to[field::first_scalar] = flux.velocity;
  }

  template <int Axis>
  [[gnu::flatten, gnu::noinline]] void solve(RowSide left, RowSide right, int packs, Pack* __restrict fluxes,
                                             double dt_over_dx) const {
    const Kernels own(gas);  // a local copy cannot alias the rows
    Pack sounds[RowFluxes::longest_row];
    if (Which != Kind::isothermal) own.find_sound_speeds(left, right, packs, sounds);
    const double per_gamma_minus_1 = 1 / (own.gas.gamma - 1);
    const auto for_faces = [&](auto visit) BETTONG_INLINE_LAMBDA {
      RowSide l = left, r = right;
      Pack* to = fluxes;
      for (int i = 0; i < packs; ++i, own.next(l), own.next(r), to += first_scalar_flux + own.scalars())
        visit(l, r, Which == Kind::isothermal ? Pack(own.gas.sound_speed) : sounds[i], to);
    };
    for_faces([&](const RowSide& below, const RowSide& above, const Pack& sound, Pack* to) BETTONG_INLINE_LAMBDA {
      const auto l = own.state<Axis>(below.states), r = own.state<Axis>(above.states);
      const auto sharp = [&]() BETTONG_INLINE_LAMBDA {
        return Which == Kind::ideal ? physics::hllc_ideal(l, r, sound, per_gamma_minus_1)
                                    : physics::hllc_isothermal(l, r, sound, Which == Kind::barotropic);
      };
      const Mask shocked =
          physics::is_near_shock(maximum(below.cells[own.state_length()], above.cells[own.state_length()]));
      if (__builtin_expect(!any(shocked), 1))
        store<Axis>(sharp(), to);
      else if (!any(!shocked))
        store<Axis>(physics::hll(l, r, sound, own.gas), to);
      else
        store<Axis>(physics::select_flux(shocked, physics::hll(l, r, sound, own.gas), sharp()), to);
      if (Which == Kind::ideal)
        to[field::energy] =
            to[field::energy] + physics::carried_error(to[field::density], below.cells[own.state_length() + 2],
                                                       above.cells[own.state_length() + 2]);
    });
    if (own.scalars() == 0) return;
    for_faces([&](const RowSide& below, const RowSide& above, const Pack& sound, Pack* to) BETTONG_INLINE_LAMBDA {
      const physics::ScalarOutflow<Pack> outflow(to[field::density], own.state<Axis>(below.states),
                                                 own.state<Axis>(above.states), below.cells[primitive::density],
                                                 above.cells[primitive::density], sound, dt_over_dx);
      const auto upwind = [&](int scalar) BETTONG_INLINE_LAMBDA {
        const int n = first_scalar + scalar;
        return physics::UpwindScalar<Pack>{outflow.upwind(below.states[n], above.states[n]),
                                           outflow.upwind(below.cells[n], above.cells[n]),
                                           outflow.upwind(below.behind[n], above.behind[n])};
      };
      const physics::ScalarFluxes of_scalar(outflow, upwind, own.gas.mass_fractions);
      for (int n = 0; n < own.scalars(); ++n) to[first_scalar_flux + n] = of_scalar(n);
    });
  }

  GasSettings gas;
};

template <class Work>
void with_kernels(const GasSettings& gas, Work work) {
  if (gas.is_barotropic()) return work(Kernels<Kind::barotropic, -1>(gas));
  if (gas.is_isothermal())
    return gas.scalars == 0 ? work(Kernels<Kind::isothermal, 0>(gas)) : work(Kernels<Kind::isothermal, -1>(gas));
  return gas.scalars == 0 ? work(Kernels<Kind::ideal, 0>(gas)) : work(Kernels<Kind::ideal, -1>(gas));
}

}  // namespace

void RowFluxes::reconstruct(const Line& q, int packs, Pack* lower, Pack* upper, const double* wanted) const {
  with_kernels(gas_, [&](const auto& kernels) {
    if (gas_.reconstruction == Reconstruction::ppm5)
      kernels.template reconstruct<Reconstruction::ppm5>(q, step_, packs, lower, upper, wanted);
    else if (gas_.reconstruction == Reconstruction::ppm)
      kernels.template reconstruct<Reconstruction::ppm>(q, step_, packs, lower, upper, wanted);
    else
      kernels.template reconstruct<Reconstruction::plm>(q, step_, packs, lower, upper, wanted);
  });
}

void RowFluxes::solve(const RowSide& left, const RowSide& right, int axis, int packs, Pack* fluxes) const {
  with_kernels(gas_, [&](const auto& kernels) {
    if (axis == 0) kernels.template solve<0>(left, right, packs, fluxes, step_.dt_over_dx);
    if (axis == 1) kernels.template solve<1>(left, right, packs, fluxes, step_.dt_over_dx);
    if (axis == 2) kernels.template solve<2>(left, right, packs, fluxes, step_.dt_over_dx);
  });
}

}  // namespace bettong::gpu::simd
