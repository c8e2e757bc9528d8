#include "gpu/mesh/mesh.hpp"

#include <algorithm>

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

Halos::Halos(const Mesh& mesh, int fields, const FieldRules& rules, const HaloPlan& plan)
    : mesh_(mesh),
      fields_(fields),
      rules_(rules),
      array_size_(plan.array_size),
      beyond_(plan.beyond),
      direct_(plan.direct),
      prolonged_(plan.prolonged) {
  // With no message to wait for, the order along the curve suits the cache best. Threads get equal shares of each list.
  const auto ready = plan.direct.incoming.empty() ? 0 : std::count(plan.waits.begin(), plan.waits.end(), false);
  const std::size_t wanted = mesh.is_vectorised() ? ready - ready % host_workers() : ready;
  std::vector<int> early, late;
  for (int slot = 0; slot < mesh.leaves(); ++slot)
    (!plan.waits[slot] && early.size() < wanted ? early : late).push_back(slot);
  early_ = Slots(std::move(early));
  late_ = Slots(std::move(late));
}

void Halos::fill_for(const BlockField& field, const std::function<void(const Slots&)>& work) const {
  const bool overlaps = early_.count() > 0 && !planted_;
  direct_.run(field, field.data, mesh_.loops(), mesh_.ranks(), [&] {
    if (overlaps) work(early_);
  });
  mesh_.run(prolonged_, field, field.data);
  if (planted_) flip_bit(field.data + *std::exchange(planted_, {}), planted_bit);
  if (early_.count() > 0 && !overlaps) work(early_);
  work(late_);
}

}  // namespace bettong::gpu
