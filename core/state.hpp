// What a cell and a particle hold.
#pragma once

#include <cstdint>
#include <limits>
#include <type_traits>

#include "core/vec3.hpp"

namespace bettong {

// The fields of a cell, all per unit volume. Isothermal gas keeps both energies at zero.
namespace field {
constexpr int density = 0;
constexpr int momentum = 1;  // x, y, z
constexpr int energy = 4;    // internal plus kinetic
constexpr int internal_energy = 5;
constexpr int first_scalar = 6;
// Magnetised gas holds, after its scalars, the field through each face in gauss: lower x, upper x, lower y, and so on.
// Its energy leaves out that of the field.
constexpr int faces = 6;
}  // namespace field

// The values of one cell inside an array of any layout.
template <class T>
struct Strided {
  T* first = nullptr;
  std::int64_t stride = 1;

  BETTONG_INLINE T& operator[](int n) const { return first[n * stride]; }
  BETTONG_INLINE Real3 vector(int n) const { return {(*this)[n], (*this)[n + 1], (*this)[n + 2]}; }
  BETTONG_INLINE void store(int n, double value) const { (*this)[n] = value; }
  BETTONG_INLINE void set_vector(int n, const Real3& v) const {
    (*this)[n] = v.x;
    (*this)[n + 1] = v.y;
    (*this)[n + 2] = v.z;
  }
  template <class Const, class = std::enable_if_t<std::is_same_v<Const, const T>>>
  BETTONG_INLINE operator Strided<Const>() const {
    return {first, stride};
  }
};

using CellValues = Strided<double>;
using ConstCellValues = Strided<const double>;

// Snapshots store these numbers.
enum class Kind : std::int32_t { dark = 0, star = 1, sink = 2, remnant = 3 };

#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wswitch"
constexpr bool is_kind(int number) {
  switch (static_cast<Kind>(number)) {
    case Kind::dark:
    case Kind::star:
    case Kind::sink:
    case Kind::remnant:
      return true;
  }
  return false;
}

constexpr int count_kinds(int number = 0) { return is_kind(number) ? count_kinds(number + 1) : number; }
#pragma GCC diagnostic pop
constexpr int kind_count = count_kinds();

// The kinetic plus the internal energy, which users see in place of the conserved total. That total stays where it
// differs only by round-off, and in isothermal gas, which has neither.
BETTONG_INLINE double physical_energy(ConstCellValues gas) {
  const Real3 momentum = gas.vector(field::momentum);
  const double heat = gas[field::internal_energy], sum = heat + 0.5 * dot(momentum, momentum) / gas[field::density];
  const double gap = sum - gas[field::energy], round_off = 0x1p-50 * sum;
  return heat > 0 && (gap > round_off || gap < -round_off) ? sum : gas[field::energy];
}

constexpr double never = std::numeric_limits<double>::max();

constexpr int max_columns = 4;

struct Particle {
  std::uint64_t id = 0;
  Kind kind = Kind::dark;
  Real3 position;                    // cm
  Real3 velocity;                    // cm/s
  double mass = 0;                   // g
  double birth_mass = 0;             // g
  double birth_time = 0;             // s
  double explodes_at = never;        // s
  double accretion_rate = 0;         // g/s, over the last step
  Real3 spin{};                      // g cm^2/s; only sinks have any
  double columns[max_columns] = {};  // see Declarations::columns
};

// A cell of the finest level that forms stars, and the gas that it gave up.
struct Cradle {
  Int3 cell;
  double mass = 0;
  Real3 velocity;
};

BETTONG_INLINE bool has_spin(const Particle& p) { return p.spin != Real3{}; }

// The real numbers of a particle but its spin, in the order that arrays, snapshots and the digest use.
constexpr int particle_reals = 11;

template <class SomeParticle>
BETTONG_INLINE auto& real_of(SomeParticle& p, int n) {
  if (n < 3) return p.position[n];
  if (n < 6) return p.velocity[n - 3];
  if (n == 6) return p.mass;
  if (n == 7) return p.birth_mass;
  if (n == 8) return p.birth_time;
  return n == 9 ? p.explodes_at : p.accretion_rate;
}

}  // namespace bettong
