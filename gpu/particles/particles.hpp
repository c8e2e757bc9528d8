// A rank's particles on the device: one array per quantity, sorted by the slot of the leaf that holds them.
#pragma once

#include <array>
#include <random>

#include "gpu/mesh/mesh.hpp"
#include "gpu/runtime/tally.hpp"

namespace bettong::gpu {

// In place of a slot, until the particles are next sorted.
constexpr int leaves_rank = -1;
constexpr int removed = -2;

struct ParticleView {
  std::uint64_t* ids;
  Kind* kinds;
  int* slots;
  double* reals[particle_reals];
  const std::int64_t* first;  // by slot, and one more; then the same for those added since the last sort
  std::int64_t count;
  Real3* spins = nullptr;             // see Particles::carry_spin
  double* columns[max_columns] = {};  // null for those that are not carried

  BETTONG_INLINE Particle load(std::int64_t n) const {
    const auto at = [&](int real) { return reals[real][n]; };
    const auto column = [&](int place) { return columns[place] != nullptr ? columns[place][n] : 0; };
    static_assert(max_columns == 4);
    return {ids[n],
            kinds[n],
            {at(0), at(1), at(2)},
            {at(3), at(4), at(5)},
            at(6),
            at(7),
            at(8),
            at(9),
            at(10),
            spins != nullptr ? spins[n] : Real3{},
            {column(0), column(1), column(2), column(3)}};
  }

  BETTONG_INLINE void store(std::int64_t n, const Particle& p) const {
    ids[n] = p.id;
    kinds[n] = p.kind;
    store_reals<0>(n, p);
    if (spins != nullptr) spins[n] = p.spin;
    for (int place = 0; place < max_columns; ++place)
      if (columns[place] != nullptr) columns[place][n] = p.columns[place];
  }

  // Stores the reals from First up to End.
  template <int First, int End = particle_reals>
  BETTONG_INLINE void store_reals(std::int64_t n, const Particle& p) const {
    reals[First][n] = real_of(p, First);
    if constexpr (First + 1 < End) store_reals<First + 1, End>(n, p);
  }
};

class Particles {
 public:
  // A seed other than zero shuffles the particles that arrive.
  explicit Particles(std::uint64_t shuffle_seed, std::size_t columns = 0)
      : columns_(columns), shuffles_(shuffle_seed != 0), random_(shuffle_seed) {}

  ParticleView view() const;
  std::int64_t count() const { return static_cast<std::int64_t>(ids_.size()); }
  std::int64_t count_in(int slot) const {
    const std::size_t late = slot + first_on_host_.size() / 2;
    return (first_on_host_[slot + 1] - first_on_host_[slot]) + (first_on_host_[late + 1] - first_on_host_[late]);
  }
  std::vector<Particle> read() const;
  std::vector<Particle> read_slot(int slot) const;
  std::vector<Particle> read_kind(Kind kind) const;
  std::vector<Particle> read_stars_due(double time) const;

  // Collective: adds particles wherever they belong, drops removed ones, and sorts after a move or a new mesh.
  void settle(const Mesh& mesh, std::vector<Particle> added = {});

  // Collective: the same for particles that have not moved. A few in this rank's leaves need no sort of the rest.
  void add(const Mesh& mesh, std::vector<Particle> added);

  // Spins take no memory before this, or before a particle arrives that has one.
  void carry_spin() {
    if (!std::exchange(carries_spin_, true)) spins_.assign_zeros(count());
  }

  // Two kicks in a row feel the same accelerations, so a CPU keeps them: three for each particle, of which the first
  // `known` are valid. The caller finds the others.
  struct Accelerations {
    double* values;
    std::int64_t known;
  };
  Accelerations accelerations(std::int64_t stamp) {  // see Grid::new_acceleration
    if (std::exchange(acceleration_stamp_, stamp) != stamp) accelerations_.resize(0);
    const auto known = static_cast<std::int64_t>(accelerations_.size() / 3);
    accelerations_.extend(3 * count());
    return {accelerations_.data(), known};
  }

  // Whether any rank has a particle, as of the last settle().
  bool exist() const { return exist_; }

 private:
  void read_into(std::vector<Particle>& particles, std::int64_t first, std::int64_t end) const;
  void append(std::vector<Particle> particles);
  void sort_by_slot(const Mesh& mesh);
  std::int64_t sorted_count() const { return first_on_host_[first_on_host_.size() / 2]; }

  DeviceArray<std::uint64_t> ids_;
  DeviceArray<Kind> kinds_;
  DeviceArray<int> slots_;
  std::array<DeviceArray<double>, particle_reals> reals_;
  DeviceArray<std::int64_t> first_;
  std::vector<std::int64_t> first_on_host_;
  DeviceArray<Real3> spins_;
  std::vector<DeviceArray<double>> columns_;  // the declared ones
  DeviceArray<double> accelerations_;
  std::int64_t acceleration_stamp_ = 0;
  bool carries_spin_ = false;
  bool exist_ = false;
  bool shuffles_;
  std::mt19937_64 random_;
};

}  // namespace bettong::gpu
