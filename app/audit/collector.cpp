#include "app/audit/collector.hpp"

#include <cmath>
#include <set>

#include "core/pmp/stencil.hpp"

namespace bettong::app::audit {

Box on_level(Box box, int from, int to) {
  for (; from < to; ++from) box = box.refined();
  for (; from > to; --from) box = box.coarsened();
  return box;
}

std::pair<int, Box> stencil_near(const BlockTree& tree, const Particle& particle, double radius, int level,
                                 const Box& box) {
  const Geometry& geometry = tree.geometry();
  const int own =
      tree.covering_block(tree.finest_level(), geometry.cell_of(tree.finest_level(), particle.position))->level;
  Box cells = pmp::footprint(geometry, own, particle.position, radius).cells;
  for (int axis = 0; axis < 3; ++axis) {
    if (!geometry.is_periodic(axis)) continue;
    const auto middle = [&](const Box& of, int its_level) {
      return (0.5 * of.begin[axis] + 0.5 * of.end[axis]) / geometry.box(its_level).end[axis];
    };
    cells = cells.shifted(along(
        axis, static_cast<int>(std::lround(middle(box, level) - middle(cells, own))) * geometry.box(own).end[axis]));
  }
  return {own, cells};
}

void Collector::cells(const std::vector<Held>& wanted, const std::vector<Box>& boxes,
                      std::vector<Patch>& patches) const {
  const Communicator& ranks = engine_.ranks();
  std::string bytes;  // of other ranks than the root: each place, then its values
  for (int level = 0; level < static_cast<int>(boxes.size()); ++level)
    reference::for_each_leaf_in(engine_.tree(), level, boxes[level], [&](int leaf, const Box& cells) {
      for (const Held what : wanted) {
        if (inspection_.owner(leaf) != ranks.rank() || !inspection_.holds(what)) continue;
        const Patch& patch = patches.emplace_back(Patch{{what, level, cells}, inspection_.read(what, leaf, cells)});
        if (ranks.is_root()) continue;
        bytes.append(reinterpret_cast<const char*>(&patch.place), sizeof patch.place);
        bytes.append(reinterpret_cast<const char*>(patch.values.data()), patch.values.size() * sizeof(double));
        patches.pop_back();
      }
    });
  if (wanted.empty()) return;
  bytes = ranks.gather_bytes_on_root(bytes);
  for (const char* next = bytes.data(); ranks.is_root() && next < bytes.data() + bytes.size();) {
    Patch& patch = patches.emplace_back();
    std::memcpy(&patch.place, next, sizeof patch.place);
    patch.values.resize(patch.place.cells.count() * fields_of(patch.place.what, settings_));
    std::memcpy(patch.values.data(), next + sizeof patch.place, patch.values.size() * sizeof(double));
    next += sizeof patch.place + patch.values.size() * sizeof(double);
  }
}

std::vector<Particle> Collector::particles(int level, const Box& box, double radius,
                                           const ParticleTest& is_chosen) const {
  const BlockTree& tree = engine_.tree();
  const int reach = static_cast<int>(std::ceil(radius));
  std::vector<Particle> found;
  Box near = on_level(box, level, 0).grown(reach);
  for (int own = 0; own <= tree.finest_level() && !near.empty(); ++own) {
    const Box target = on_level(box, level, own);
    std::set<int> leaves;
    reference::for_each_leaf_in(tree, own, near, [&](int leaf, const Box& /*cells*/) { leaves.insert(leaf); });
    for (const int leaf : leaves)
      for (const Particle& particle : inspection_.owner(leaf) == engine_.ranks().rank() ? inspection_.particles_in(leaf)
                                                                                        : std::vector<Particle>()) {
        if (!is_chosen(particle)) continue;
        bool reaches = false;
        const Box cells = pmp::footprint(tree.geometry(), own, particle.position, radius).cells;
        if (tree.geometry().has_face(Boundary::periodic))
          reaches = !intersection(stencil_near(tree, particle, radius, own, target).second, target).empty();
        if (reaches || !intersection(cells, target).empty()) found.push_back(particle);
      }
    near = reference::existing_part(tree, own + 1,
                                    intersection(near.refined(), on_level(box, level, own + 1).grown(reach)));
  }
  return engine_.ranks().gather(found);
}

}  // namespace bettong::app::audit
