#include "gpu/mesh/vector_flags.hpp"

#include "gpu/mesh/cell_packs.hpp"
#include "physics/mesh/refinement_criteria.hpp"

namespace bettong::gpu::simd {

namespace {

// The box around some cells of a block.
class Hull {
 public:
  BETTONG_INLINE void include(const Mask& chosen, const Int3& first) {
    if (!any(chosen)) return;
    const Pack x = Pack::lane_numbers() + first.x;
    from_end_ = maximum(from_end_, select(chosen, longest - x, 0));
    end_ = maximum(end_, select(chosen, x + 1, 0));
    rows_ = hull(rows_, {first, first + all_axes(1)});
  }

  Box box() const {
    if (rows_.empty()) return {};
    return {{longest - static_cast<int>(from_end_.largest()), rows_.begin.y, rows_.begin.z},
            {static_cast<int>(end_.largest()), rows_.end.y, rows_.end.z}};
  }

 private:
  static constexpr int longest = 64;
  Pack from_end_ = 0, end_ = 0;
  Box rows_;
};

}  // namespace

[[gnu::flatten]] LeafFlags flag_block(BlockField gas, int slot, double dx, const Settings& settings) {
  const RefinementSettings rules = settings.refinement;
  const GasSettings kind = settings.gas;
  Hull refine, keep;
  for_each_pack(gas, slot, [&](const Cells& u, const Int3& first) {
    const auto value = [&](const Int3& step, int n) { return pack_beside(gas, slot, u, first, step, n); };
    const auto needs = physics::needs_of_cell<Pack>(value, dx, rules, kind);
    refine.include(needs.refine, first);
    keep.include(needs.keep, first);
  });
  return {0, refine.box(), keep.box()};
}

}  // namespace bettong::gpu::simd
