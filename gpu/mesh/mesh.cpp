#include "gpu/mesh/mesh.hpp"

namespace bettong::gpu {

Mesh::Mesh(Partition partition, Loops loops, const MpiRanks& ranks)
    : partition_(std::move(partition)), loops_(loops), ranks_(ranks) {
  std::vector<BlockInfo> blocks;
  for (const int node : partition_.nodes()) blocks.push_back({tree()[node].level, tree().box(node).begin});
  blocks_.assign(blocks);
}

LeafView Mesh::leaf_view() const {
  return {tree().geometry(), block_size(), tree().finest_level(), leaves(), blocks_.data()};
}

MeshView Mesh::view() const {
  if (nodes_.size() == 0) {
    nodes_.assign(tree().nodes());
    roots_.assign(tree().roots());
    slots_.assign(partition_.slots());
  }
  return {leaf_view(), nodes_.data(), roots_.data(), slots_.data()};
}

}  // namespace bettong::gpu
