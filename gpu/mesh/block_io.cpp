#include "gpu/mesh/block_io.hpp"

#include <algorithm>

namespace bettong::gpu {
namespace {

// Calls pair(place in the block, place in the host's layout) for each row.
template <class Pair>
void for_each_row(const BlockField& layout, Pair pair) {
  const int rows = layout.size * layout.size;
  for (int row = 0; row < rows; ++row)
    for (int n = 0; n < layout.fields; ++n)
      pair((row * layout.fields + n) * layout.size, (n * rows + row) * layout.size);
}

std::size_t block_length(const BlockField& layout) { return block_region(1, layout.size, layout.fields).origin; }

}  // namespace

void write_block(const BlockField& to, int slot, const double* values) {
  std::vector<double> block(block_length(to));
  for_each_row(to, [&](int in_block, int on_host) { std::copy_n(values + on_host, to.size, &block[in_block]); });
  copy_bytes(to.data + slot * block.size(), block.data(), block.size() * sizeof(double), Copy::to_device);
}

void read_block(const BlockField& from, int slot, double* values) {
  std::vector<double> block(block_length(from));
  copy_bytes(block.data(), from.data + slot * block.size(), block.size() * sizeof(double), Copy::to_host);
  for_each_row(from, [&](int in_block, int on_host) { std::copy_n(&block[in_block], from.size, values + on_host); });
}

DeviceArray<double> restrict_to_split_nodes(const Mesh& mesh, const BlockField& leaves) {
  const Partition& partition = mesh.partition();
  const BlockTree& tree = mesh.tree();
  DeviceArray<double> split((partition.nodes().size() - mesh.leaves()) * block_length(leaves));
  const auto block = [&](int node) {
    return block_region(partition.slot(node) - (tree[node].is_leaf() ? 0 : mesh.leaves()), leaves.size, leaves.fields);
  };
  std::vector<int> nodes = partition.nodes();
  for (const int node : partition.nodes())
    if (!tree[node].is_leaf()) nodes.insert(nodes.end(), tree[node].children, tree[node].children + 8);
  nodes = in_order(std::move(nodes));
  const auto restrict_from = [&](const BlockField& source, auto is_chosen) {
    TransferPlan plan(partition.rank(), leaves.fields);
    for (const int node : nodes) {
      const Node& child = tree[node];
      if (child.parent == no_node || !is_chosen(child)) continue;
      plan.add(partition.owner(node), partition.owner(child.parent), all_axes(leaves.size / 2),
               {Operation::restrict_cells, block(node)},
               block(child.parent).from((leaves.size / 2) * octant_offset(octant_of(child.index))));
    }
    mesh.run(Transfer(plan), source, split.data());
  };
  restrict_from(leaves, [](const Node& child) { return child.is_leaf(); });
  for (int level = tree.finest_level() - 1; level > 0; --level)
    restrict_from({split.data(), leaves.size, leaves.fields, nullptr, leaves.has_faces},
                  [&](const Node& child) { return !child.is_leaf() && child.level == level; });
  return split;
}

}  // namespace bettong::gpu
