#include "gpu/particles/window_plan.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace bettong::gpu {

std::vector<Box> disjoint_hulls(const Box* first, const Box* end) {
  std::vector<Box> hulls;
  for (; first != end; ++first) {
    if (first->empty()) continue;
    Box grown = *first;
    const auto meets = [&](const Box& other) { return !intersection(grown, other).empty(); };
    for (auto met = hulls.begin(); (met = std::find_if(hulls.begin(), hulls.end(), meets)) != hulls.end();
         hulls.erase(met))
      grown = hull(grown, *met);
    hulls.push_back(grown);
  }
  return hulls;
}

std::vector<Cluster> whole_blocks(const std::vector<Box>& by_slot) {
  std::vector<Cluster> clusters;
  for (std::size_t slot = 0; slot < by_slot.size(); ++slot)
    if (!by_slot[slot].empty()) clusters.push_back({static_cast<int>(slot), by_slot[slot]});
  return clusters;
}

void WindowPlan::add_window(int host, const Box& touched) {
  const BlockTree& tree = partition_.tree();
  const int size = tree.block_size();
  const int level = tree[host].level;
  const Box block = tree.box(host);
  if (int& first = window_of_slot[partition_.slot(host)]; first == no_window)
    first = static_cast<int>(window_cells.size());
  window_cells.push_back(touched);
  patch_of_zone.resize(patch_of_zone.size() + zones);
  int* zone_patches = &*(patch_of_zone.end() - zones);

  const Box steps{all_axes(-1), all_axes(2)};
  for_each_cell(steps, [&](const Int3& step) {
    const auto add_patch = [&](int leaf, const Box& part) {
      if (part.empty()) return;
      const int finer = tree[leaf].level - level;
      const Box cells = finer > 0 ? part.refined() : (finer < 0 ? part.coarsened() : part);
      for (int corner = 0; corner < 8; ++corner) {
        Int3 cell = part.begin;
        for (int axis = 0; axis < 3; ++axis) cell[axis] += octant_offset(corner)[axis] * (part.extent()[axis] - 1);
        zone_patches[zone_of(cell - block.begin, size)] = static_cast<int>(patches.size());
      }
      patches.push_back({finer, cells});
      const Int3 in_leaf = tree.geometry().wrapped(tree[leaf].level, cells.begin) - tree.box(leaf).begin;
      requested_.push_back({leaf, host, static_cast<int>(steps.offset(step)), {{in_leaf, in_leaf + cells.extent()}}});
    };
    const Box beside = block.shifted(size * step);
    const Box part = intersection(touched, beside);
    if (part.empty()) return;
    const int node = tree.covering_node(level, part.begin);
    if (tree[node].is_leaf()) return add_patch(node, part);
    for (int octant = 0; octant < 8; ++octant) {
      const Int3 begin = beside.begin + (size / 2) * octant_offset(octant);
      add_patch(tree[node].children[octant], intersection(part, {begin, begin + all_axes(size / 2)}));
    }
  });
  first_patch.push_back(static_cast<int>(patches.size()));
}

WindowPlan::WindowPlan(const Partition& partition, const std::vector<Cluster>& clusters, const MpiRanks& ranks)
    : window_of_slot(partition.leaf_count(), no_window), partition_(partition) {
  for (const Cluster& cluster : clusters) add_window(partition.nodes()[cluster.slot], cluster.cells);

  std::map<int, std::vector<std::size_t>> patches_by_owner;
  for (std::size_t n = 0; n < patches.size(); ++n) patches_by_owner[partition.owner(requested_[n].leaf)].push_back(n);
  std::map<int, std::vector<Request>> requests;
  for (const auto& [owner, list] : patches_by_owner) {
    const std::int64_t first = copies;
    for (const std::size_t n : list) {
      patches[n].first = requested_[n].claim.first = copies;
      copies += patches[n].cells.count();
      requests[owner].push_back(requested_[n]);
    }
    if (owner != ranks.rank()) held.push_back({owner, first, copies - first});
  }

  first_lent = copies;
  for (auto& [holder, list] : ranks.deliver(requests)) {
    if (holder != ranks.rank()) {
      const std::int64_t first = copies;
      for (Request& request : list) request.claim.first = std::exchange(copies, copies + request.claim.cells.count());
      lent.push_back({holder, first, copies - first});
    }
    granted_.insert(granted_.end(), list.begin(), list.end());
  }
  first_total = copies;
}

void WindowPlan::order_claims(bool by_position, std::mt19937_64* shuffle) {
  if (shuffle != nullptr) std::shuffle(granted_.begin(), granted_.end(), *shuffle);
  const BlockTree& tree = partition_.tree();
  const auto position = [&](const Request& request) {
    const Node& host = tree[request.host];
    const Int3 corner = (1 << (tree.finest_level() - host.level)) * host.index;
    return std::make_tuple(corner.x, corner.y, corner.z, request.step);
  };
  std::stable_sort(granted_.begin(), granted_.end(), [&](const Request& a, const Request& b) {
    return a.leaf != b.leaf ? a.leaf < b.leaf : by_position && position(a) < position(b);
  });

  std::vector<Box> boxes;
  for (auto first = granted_.begin(), end = first; first != granted_.end(); first = end) {
    boxes.clear();
    for (; end != granted_.end() && end->leaf == first->leaf; ++end) boxes.push_back(end->claim.cells);
    for (const Box& cells : disjoint_hulls(boxes.data(), boxes.data() + boxes.size())) {
      const auto first_claim = static_cast<int>(claims.size());
      for (auto request = first; request != end; ++request)
        if (cells.contains(request->claim.cells.begin)) claims.push_back(request->claim);
      targets.push_back({partition_.slot(first->leaf), first_claim, static_cast<int>(claims.size()), {cells}});
    }
  }
  for (Target& target : targets) target.total.first = std::exchange(copies, copies + target.total.cells.count());
}

WindowPlan::Address WindowPlan::address_of(std::int64_t copy) const {
  const auto holds = [&](const Request& r) {
    return copy >= r.claim.first && copy < r.claim.first + r.claim.cells.count();
  };
  const Request& request = *std::find_if(requested_.begin(), requested_.end(), holds);
  const Int3 n = request.claim.cells.extent();
  const int i = static_cast<int>(copy - request.claim.first);
  return {request.leaf, request.claim.cells.begin + Int3{i % n.x, i / n.x % n.y, i / (n.x * n.y)}};
}

std::int64_t WindowPlan::total_of(int slot, const Int3& cell) const {
  const auto before = [](const Target& target, int wanted) { return target.slot < wanted; };
  auto target = std::lower_bound(targets.begin(), targets.end(), slot, before);
  while (!target->total.cells.contains(cell)) ++target;
  return target->total.first + target->total.cells.offset(cell);
}

}  // namespace bettong::gpu
