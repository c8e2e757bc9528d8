// An engine's blocks with the energy that users see.
#pragma once

#include <algorithm>
#include <map>

#include "core/engine.hpp"

namespace bettong::io {

// As Engine::visit_blocks, whose cells have `fields` values. Calls visit(node, values, conserved): the first list has
// physical_energy, or its mean under finer cells, and the second is the engine's own.
template <class Visit>
void visit_physical_blocks(Engine& engine, Nodes which, std::size_t fields, Visit visit) {
  const BlockTree& tree = engine.tree();
  const std::int64_t cells = tree.box(0).count();
  std::map<int, std::vector<double>> of_split_nodes;
  if (which == Nodes::all && tree.finest_level() > 0)
    engine.visit_physical_energy(which, [&](int node, const double* energy) {
      if (!tree[node].is_leaf()) of_split_nodes[node].assign(energy, energy + cells);
    });
  std::vector<double> values(fields * cells);
  engine.visit_blocks(which, [&](int node, const double* conserved) {
    std::copy_n(conserved, values.size(), values.begin());
    const double* mean = tree[node].is_leaf() ? nullptr : of_split_nodes.at(node).data();
    for (std::int64_t n = 0; n < cells; ++n)
      values[field::energy * cells + n] = mean != nullptr ? mean[n] : physical_energy({conserved + n, cells});
    visit(node, values.data(), conserved);
  });
}

}  // namespace bettong::io
