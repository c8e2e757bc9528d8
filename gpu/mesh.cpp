#include "gpu/mesh.hpp"

namespace bettong::gpu {

Mesh::Mesh(Partition partition, Loops loops, const MpiRanks& ranks)
    : partition_(std::move(partition)),
      loops_(loops),
      ranks_(ranks),
      nodes_(tree().nodes()),
      roots_(tree().roots()),
      slots_(partition_.slots()) {
  std::vector<BlockInfo> blocks;
  for (const int node : partition_.nodes()) blocks.push_back({tree()[node].level, tree().box(node).begin});
  blocks_.assign(blocks);
}

MeshView Mesh::view() const {
  return {tree().geometry(), block_size(),  tree().finest_level(), nodes_.data(),
          roots_.data(),     slots_.data(), blocks_.data()};
}

}  // namespace bettong::gpu
