// One rank's part of the mesh on the device: what all kernels share until the tree changes.
#pragma once

#include "gpu/mesh/halo_plan.hpp"

namespace bettong::gpu {

// A rank's leaves as a kernel sees them.
struct LeafView {
  Geometry geometry;
  int size = 0;  // of a block
  int finest_level = 0;
  int leaves = 0;
  const BlockInfo* blocks = nullptr;  // by slot

  BETTONG_INLINE double dx(int slot) const { return geometry.spacing(blocks[slot].level); }
  BETTONG_INLINE double volume(int slot) const { return geometry.volume(blocks[slot].level); }

  // The leaf that holds a position, or no_slot if it is another rank's. A right guess saves the search along the curve.
  BETTONG_INLINE int slot_at(const Real3& position, int guess) const {
    const Int3 cell = geometry.cell_of(finest_level, position);
    if (guess >= 0 && guess < leaves && holds(guess, cell)) return guess;
    int low = 0;
    for (int high = leaves; high - low > 1;) {
      const int middle = (low + high) / 2;
      const Int3 corner = (1 << (finest_level - blocks[middle].level)) * blocks[middle].first_cell;
      (morton_less(cell, corner) ? high : low) = middle;
    }
    return leaves > 0 && holds(low, cell) ? low : no_slot;
  }

  BETTONG_INLINE bool holds(int slot, const Int3& finest_cell) const {
    const Int3 in_block = coarsen(finest_cell, finest_level - blocks[slot].level) - blocks[slot].first_cell;
    return ((in_block.x | in_block.y | in_block.z) & -size) == 0;
  }
};

// The same with the whole tree, for extensions. It takes memory for every rank's blocks, so the engine does without.
struct MeshView : LeafView {
  const Node* nodes = nullptr;
  const int* roots = nullptr;
  const int* slots = nullptr;  // by node

  BETTONG_INLINE int leaf_at(const Real3& position) const {
    const Int3 index = geometry.cell_of(finest_level, position) / size;
    int node = roots[Box{{}, geometry.cells / size}.offset(coarsen(index, finest_level))];
    for (int below = finest_level - 1; !nodes[node].is_leaf(); --below)
      node = nodes[node].children[octant_of(coarsen(index, below))];
    return node;
  }
};

class Mesh {
 public:
  Mesh(Partition partition, Loops loops, const MpiRanks& ranks);

  const Partition& partition() const { return partition_; }
  const BlockTree& tree() const { return partition_.tree(); }
  const MpiRanks& ranks() const { return ranks_; }
  Loops loops() const { return loops_; }
  int leaves() const { return partition_.leaf_count(); }
  int block_size() const { return partition_.block_size(); }
  LeafView leaf_view() const;
  MeshView view() const;  // the first call copies the tree to the device

  // Whether the explicit SIMD kernels apply.
  bool is_vectorised() const { return device_is_host() && loops_ == Loops::native; }

  void run(const Transfer& transfer, const BlockField& source, double* target) const {
    transfer.run(source, target, loops_, ranks_);
  }

 private:
  Partition partition_;
  Loops loops_;
  const MpiRanks& ranks_;
  DeviceArray<BlockInfo> blocks_;
  mutable DeviceArray<Node> nodes_;
  mutable DeviceArray<int> roots_, slots_;
};

// Some of a rank's leaves.
struct Slots {
  Slots() = default;
  explicit Slots(std::vector<int> list) : on_host(std::move(list)), on_device(on_host) {}

  int count() const { return static_cast<int>(on_host.size()); }

  std::vector<int> on_host;
  DeviceArray<int> on_device;
};

// The layout of BlockFields with a given number of fields, and the filling of their halos.
class Halos {
 public:
  Halos(const Mesh& mesh, int fields, const FieldRules& rules)
      : Halos(mesh, fields, rules, HaloPlan(mesh.partition(), fields, rules)) {}
  Halos(const Mesh& mesh, const GasSettings& gas) : Halos(mesh, gas.all_fields(), gas_rules) {
    has_faces_ = gas.is_magnetic;
    mass_fractions_ = gas.mass_fractions;
  }

  std::size_t array_size() const { return array_size_; }
  BlockField view(const DeviceArray<double>& array) const {
    return {array.data(), mesh_.block_size(), fields_, beyond_.data(), has_faces_, mass_fractions_, rules_};
  }
  void fill(const DeviceArray<double>& array) const { fill(view(array)); }
  void fill(const BlockField& field) const {
    fill_for(field, [](const Slots&) {});
  }

  // Fills the halos, and calls work for all leaves: for some while the messages travel, and then for the rest.
  void fill_for(const BlockField& field, const std::function<void(const Slots&)>& work) const;

  // The next fill spoils the first field across a cell's face: in the halo, or in the message that brings it.
  void plant_fault(int slot, const Int3& cell, int face, bool in_message) const {
    const std::int64_t place = beyond_.read(faces * slot + face, 1)[0].offset(cell + step_of(face));
    if (!in_message) planted_ = place;
    for (const Transfer* transfer : {&direct_, &prolonged_})
      if (in_message) transfer->plant_fault(place);
  }

 private:
  Halos(const Mesh& mesh, int fields, const FieldRules& rules, const HaloPlan& plan);

  const Mesh& mesh_;
  int fields_;
  FieldRules rules_;
  bool has_faces_ = false;
  ScalarSet mass_fractions_;
  std::size_t array_size_;
  DeviceArray<Region> beyond_;
  Transfer direct_, prolonged_;
  Slots early_, late_;
  mutable std::optional<std::int64_t> planted_;
};

}  // namespace bettong::gpu
