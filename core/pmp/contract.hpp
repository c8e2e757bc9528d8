// Says at compile time what an interaction lacks.
#pragma once

#include <utility>

#include "core/pmp/interaction.hpp"

namespace bettong::pmp {

namespace contract {

template <template <class...> class Call, class Void, class... Types>
struct Detect : std::false_type {};
template <template <class...> class Call, class... Types>
struct Detect<Call, std::void_t<Call<Types...>>, Types...> : std::true_type {};

template <template <class...> class Call, class... Types>
constexpr bool holds = Detect<Call, void, Types...>::value;

template <class T>
T& some();

struct Add {
  BETTONG_INLINE void operator()(const Piece& /*piece*/, int /*component*/, double /*amount*/) const {}
};

template <class I>
using Radius = decltype(static_cast<double>(some<const I>().radius()));
template <class I>
using Components = decltype(static_cast<int>(some<const I>().components()));
template <class I>
using IsActive = decltype(static_cast<bool>(some<const I>().is_active(some<const Particle>())));
template <class I>
using Crowding = decltype(static_cast<double>(some<const I>().crowding(Piece())));
template <class I>
using Limit = decltype(static_cast<double>(some<const I>().limit(Cell(), ConstCellValues())));
template <class I, class Stencil>
using Deposit = decltype(some<const I>().deposit(some<Particle>(), some<const Stencil>(), Add()));
template <class I, class Stencil, class Tally>
using Update = decltype(some<const I>().update(some<Particle>(), some<const Stencil>(), some<Tally>()));
template <class I, class Tally>
using Apply = decltype(some<const I>().apply(Cell(), ConstCellValues(), 1.0, some<Tally>()));

}  // namespace contract

template <class I>
constexpr void check_required() {
  using contract::holds;
  static_assert(std::is_base_of_v<Interaction, I>, "An interaction must derive from bettong::pmp::Interaction.");
  static_assert(holds<contract::Radius, I>, "An interaction needs: double radius() const");
  static_assert(holds<contract::Components, I>, "An interaction needs: int components() const");
  static_assert(holds<contract::IsActive, I>, "An interaction needs: bool is_active(const Particle&) const");
}

// With an engine's own types.
template <class I, class Stencil, class Tally>
constexpr void check_interaction() {
  using contract::holds;
  check_required<I>();
  if constexpr (std::is_base_of_v<Interaction, I>) {
    static_assert(!I::needs_crowding || holds<contract::Crowding, I>,
                  "An interaction's crowding must be: double crowding(const Piece&) const");
    static_assert(holds<contract::Deposit, I, Stencil>,
                  "An interaction's step 1 must be: template <class Stencil, class Add> void deposit(const Particle&, "
                  "const Stencil&, Add) const");
    static_assert(holds<contract::Limit, I>,
                  "An interaction's step 3 must be: double limit(const Cell&, ConstCellValues total) const");
    static_assert(I::updates == Updates::nothing || holds<contract::Update, I, Stencil, Tally>,
                  "An interaction's step 4 must be: template <class Stencil, class Tally> void update(Particle&, const "
                  "Stencil&, Tally&) const");
    static_assert(
        holds<contract::Apply, I, Tally>,
        "An interaction's step 5 must be: template <class Tally> void apply(const Cell&, ConstCellValues total, "
        "double eta, Tally&) const");
  }
}

}  // namespace bettong::pmp
