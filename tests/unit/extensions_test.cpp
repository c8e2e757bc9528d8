#include "app/extensions.hpp"

#include "tests/support/world.hpp"

namespace {

struct Reaching {
  double cells;
  double radius() const { return cells; }
};

}  // namespace

template <>
bool bettong::app::interact_on_kokkos(Engine& /*engine*/, const Reaching& /*interaction*/) {
  return true;
}

template <>
bool bettong::app::interact_on_reference(Engine& /*engine*/, const Reaching& /*interaction*/) {
  return true;
}

namespace bettong::test {
namespace {

TEST(Extensions, AStencilMayNotReachPastTheNeighbouringLeaves) {
  const Settings settings = cube(16, 1);
  World world(settings, {settings.mesh.geometry, 8, {{0, {}}}}, [](const Real3&) { return Gas{1, {}, 1}; });
  EXPECT_NO_THROW(app::interact(*world.engine, Reaching{pmp::max_radius}));
  EXPECT_THROW(app::interact(*world.engine, Reaching{4.5}), InputError);
}

}  // namespace
}  // namespace bettong::test
