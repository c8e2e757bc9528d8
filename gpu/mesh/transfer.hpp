// Moves boxes of cells between arrays, on one rank or between ranks, with one message per partner.
// The rank that holds the source evaluates the operation.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "core/settings.hpp"
#include "gpu/mesh/block_field.hpp"
#include "gpu/runtime/device.hpp"
#include "gpu/runtime/mpi_ranks.hpp"

namespace bettong::gpu {

enum class Operation {
  copy,
  mirror,                  // a copy through a wall across `axis`; see FieldRules
  restrict_cells,          // `region` holds two cells per target cell along each axis
  restrict_faces,          // likewise along x and y only
  restrict_edges,          // every second edge of `region`, with the next one along `axis`
  prolong,                 // from the block in `slot` and its halos; `first` is in cells of the finer level
  interpolate_correction,  // likewise, for the multigrid solver
  align_potential,         // likewise, for a face across `axis`
  prolong_gas_halo,        // likewise; see physics::Children
  prolong_gas_cells,
};

struct Source {
  Operation operation = Operation::copy;
  Region region;
  int axis = 0;
  int slot = 0;
  Int3 first{};
  int outward = 0;  // these two are of the face that mirrors
  Boundary boundary = Boundary::periodic;
};

struct Parcel {
  Source source;
  Region target;
  Int3 extent;
  bool to_buffer = false;
  bool adds = false;           // to the target
  bool suits_vectors = false;  // see simd::can_move
};

// Every rank adds the parcels that it sends or receives in one agreed order; others are ignored.
struct TransferPlan {
  TransferPlan(int my_rank, int field_count) : rank(my_rank), fields(field_count) {}

  // The source matters only on its own rank, and the target on its own.
  void add(int from_rank, int to_rank, const Int3& extent, const Source& source, const Region& target) {
    if (from_rank == rank)
      outgoing[to_rank].push_back({source, target, extent, to_rank != rank, adds && to_rank == rank});
    if (to_rank == rank && from_rank != rank) incoming[from_rank].push_back({{}, target, extent, false, adds});
  }

  int rank;
  int fields;
  bool allows_vectors = true;  // false if a field is prolonged as a constant
  bool adds = false;           // for one field, by copies or Operation::interpolate_correction
  std::map<int, std::vector<Parcel>> outgoing, incoming;
};

class Transfer {
 public:
  Transfer() = default;
  explicit Transfer(const TransferPlan& plan);

  // Source and target may be one array, if no parcel reads what another writes.
  // `meanwhile` runs while the messages travel, when only the parcels from this rank have arrived.
  void run(const BlockField& source, double* target, Loops loops, const MpiRanks& ranks,
           const std::function<void()>& meanwhile = {}) const;

  // The next run spoils the value of a message that is bound for this place in the target.
  void plant_fault(std::int64_t place) const;

 private:
  struct Side {
    DeviceArray<Parcel> parcels;
    Int3 largest_extent;
    int families[2] = {};  // a bit for each kernel that its parcels need: all of them, and those unsuited to vectors
    std::vector<Message> messages;
    DeviceArray<double> buffer;
  };

  Side lay_out(const std::map<int, std::vector<Parcel>>& by_rank, int my_rank) const;
  void move_all(const Side& side, const BlockField& source, double* target, Loops loops) const;

  int fields_ = 0;
  bool allows_vectors_ = true;
  Side outgoing_, incoming_;
  mutable std::optional<std::int64_t> planted_;
};

}  // namespace bettong::gpu
