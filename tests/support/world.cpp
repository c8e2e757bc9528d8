#include "tests/support/world.hpp"

#include "core/repro/digest.hpp"
#include "gpu/engine.hpp"
#include "reference_cpu/engine.hpp"

namespace bettong::test {
namespace {

// Ends MPI and Kokkos before their own static objects go.
class RanksEnvironment : public testing::Environment {
 public:
  void TearDown() override { ranks.reset(); }
  std::unique_ptr<gpu::MpiRanks> ranks;
};

auto* const environment = static_cast<RanksEnvironment*>(testing::AddGlobalTestEnvironment(new RanksEnvironment));

}  // namespace

const gpu::MpiRanks& ranks() {
  if (!environment->ranks) environment->ranks = std::make_unique<gpu::MpiRanks>();
  return *environment->ranks;
}

Settings cube(int cells, double dx, Boundary boundary) {
  Settings settings;
  const double half = 0.5 * cells * dx;
  settings.mesh.geometry = {
      all_axes(cells), {-half, -half, -half}, {half, half, half}, dx, {boundary, boundary, boundary}};
  settings.mesh.block = 8;
  return settings;
}

Settings random_cube(Dice& dice, int cells, double dx) {
  Settings settings = cube(cells, dx);
  for (int axis = 0; axis < 3; ++axis) settings.mesh.geometry.boundary[axis] = static_cast<Boundary>(dice.below(4));
  for (int axis = 0; axis < 3; ++axis)
    settings.mesh.geometry.upper_boundary[axis] = static_cast<Boundary>(dice.below(4));
  return settings;
}

BlockTree random_tree(Dice& dice, const Settings& settings, int depth) {
  std::vector<BlockKey> split;
  for (int n = depth > 0 ? dice.below(3) : 0; n > 0; --n) {
    const int level = dice.below(depth);
    const Int3 blocks = settings.mesh.geometry.box(level).end / settings.mesh.block;
    split.push_back({level, {dice.below(blocks.x), dice.below(blocks.y), dice.below(blocks.z)}});
  }
  return {settings.mesh.geometry, settings.mesh.block, split};
}

Real3 awkward_position(Dice& dice, const BlockTree& tree) {
  const Geometry& geometry = tree.geometry();
  const int node = dice.below(tree.size());
  const double dx = geometry.spacing(tree[node].level);
  Real3 position;
  for (int axis = 0; axis < 3; ++axis) {
    const double face =
        geometry.lower[axis] + dx * (dice.below(2) == 0 ? tree.box(node).begin : tree.box(node).end)[axis];
    const double choices[] = {face, face, std::nextafter(face, dice.sign() * HUGE_VAL), face + dice.sign() * 0.5 * dx,
                              face + dice.uniform(-4, 4) * dx};
    position[axis] = std::clamp(choices[dice.below(5)], geometry.lower[axis], geometry.upper[axis]);
  }
  return position;
}

GasMap rough_gas(Dice& dice, const Gas& typical, double contrast, double speed) {
  return [=, seed = dice.engine()()](const Real3& centre) {
    std::uint64_t state = seed;
    const auto next = [&](std::uint64_t input = 0) {
      state = (state ^ input) * 0x9e3779b97f4a7c15 + 1;
      state ^= state >> 31;
      return 0x1p-52 * static_cast<double>((state * 0xbf58476d1ce4e5b9) >> 11) - 1;
    };
    for (int axis = 0; axis < 3; ++axis) next(to_bits(centre[axis]));
    return Gas{typical.density * std::pow(contrast, 0.5 * next()),
               typical.velocity + speed * Real3{next(), next(), next()},
               typical.pressure * std::pow(contrast, 0.5 * next()), 0.5 + 0.5 * next()};
  };
}

World::World(const Settings& case_settings, const BlockTree& tree, const GasMap& gas,
             const std::vector<Particle>& particles, Flavour flavour)
    : settings(case_settings) {
  if (flavour == Flavour::device_loops) settings.layout.loops = Loops::device;
  engine = flavour == Flavour::reference ? reference::make_engine(settings) : gpu::make_engine(settings, ranks());
  engine->load(tree, [&](int level, const Box& box, double* values) {
    for_each_cell(box, [&](const Int3& index) {
      const Gas g = gas(tree.geometry().centre(level, index));
      const CellValues cell{values + box.offset(index), box.count()};
      physics::store_conserved(physics::conserved_from(g.density, g.velocity, g.pressure, settings.gas), cell);
      for (int n = 0; n < settings.gas.scalars; ++n)
        cell[field::first_scalar + n] = g.density * g.concentration / (1 + n);
      for (int n = settings.gas.fields(); n < settings.cell_values(); ++n) cell[n] = 0;
    });
  });
  engine->add_particles(engine->ranks().is_root() ? particles : std::vector<Particle>{});
  ledger_.initial = ledger().current;
}

Cells cells_of(Engine* engine, int fields) {
  const BlockTree& tree = engine->tree();
  std::vector<double> rows;
  engine->visit_blocks(Nodes::leaves, [&](int node, const double* values) {
    const Box box = tree.box(node);
    for_each_cell(box, [&](const Int3& i) {
      for (const int key : {tree[node].level, i.x, i.y, i.z}) rows.push_back(key);
      for (int n = 0; n < fields; ++n) rows.push_back(values[n * box.count() + box.offset(i)]);
    });
  });
  rows = engine->ranks().gather(rows);
  Cells result;
  for (auto row = rows.begin(); row != rows.end(); row += 4 + fields)
    result[{static_cast<int>(row[0]), static_cast<int>(row[1]), static_cast<int>(row[2]), static_cast<int>(row[3])}]
        .assign(row + 4, row + 4 + fields);
  return result;
}

std::map<std::uint64_t, Particle> particles_of(const Engine* engine) {
  std::map<std::uint64_t, Particle> result;
  for (const Particle& particle : engine->ranks().gather(engine->particles()))
    EXPECT_TRUE(result.emplace(particle.id, particle).second) << "two particles have the id " << particle.id;
  return result;
}

std::string World::digest() {
  repro::Digest result;
  const BlockTree& tree = engine->tree();
  engine->visit_blocks(Nodes::leaves, [&](int node, const double* values) {
    const Box box = tree.box(node);
    for_each_cell(box, [&](const Int3& i) {
      result.add_cell(tree[node].level, i, {values + box.offset(i), box.count()}, settings.cell_values());
    });
  });
  for (const Particle& particle : engine->particles()) result.add_particle(particle);
  std::string text = result.finish(engine->ranks());
  for (const repro::ExactTotal& entry : ledger().entries) text += " " + std::to_string(to_bits(entry.rounded()) % 997);
  return text;
}

const Ledger& World::ledger() {
  ledger_.add_entries(sum_over_ranks(engine->take_books(), engine->ranks()));
  ledger_.current = sum_over_ranks(engine->survey().sums, engine->ranks());
  return ledger_;
}

double World::worst_residual() {
  const Ledger& now = ledger();
  double worst = 0;
  for (int n = 0; n < column::conserved; ++n) worst = std::max(worst, now.relative_residual(n));
  return worst;
}

Particle star(std::uint64_t id, const Real3& position, const Real3& velocity) {
  return {id, Kind::star, position, velocity, 20 * constants::Msun, 20 * constants::Msun, 0, 0};
}

}  // namespace bettong::test
