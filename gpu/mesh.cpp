#include "gpu/mesh.hpp"

namespace bettong::gpu {

Mesh::Mesh(Partition partition, Loops loops, const MpiRanks& ranks)
    : partition_(std::move(partition)), loops_(loops), ranks_(ranks) {
  std::vector<BlockInfo> blocks;
  for (const int node : partition_.nodes()) blocks.push_back({tree()[node].level, tree().box(node).begin});
  blocks_.assign(blocks);
}

MeshView Mesh::view() const {
  return {tree().geometry(), block_size(), tree().finest_level(), leaves(), blocks_.data()};
}

}  // namespace bettong::gpu
