#include "gpu/particles/particles.hpp"

#include <algorithm>
#include <utility>

#include "gpu/particles/particle_loops.hpp"

namespace bettong::gpu {
namespace {

constexpr std::int64_t batch = 1 << 16;  // particles that pass through a staging array at a time

struct Moves {
  std::int64_t leaving;
  int changed;
};

// Gives each particle from `first` on the slot of its leaf.
DeviceArray<Moves> find_slots(const Mesh& mesh, const ParticleView& particles, std::int64_t first) {
  const LeafView view = mesh.leaf_view();
  DeviceArray<Moves> result;
  result.assign_zeros(1);
  Moves* moves = result.data();
  for_indices(
      "find slots", particles.count - first, KOKKOS_LAMBDA(std::int64_t index, const Worker&) {
        const std::int64_t n = first + index;
        const int old = particles.slots[n];
        const int slot = old == removed ? removed : view.slot_at(particles.load(n).position, old);
        static_assert(no_slot == leaves_rank);
        if (slot == leaves_rank) fetch_add(&moves->leaving, std::int64_t{1});
        if (slot != old || slot < 0) set_bits(&moves->changed, 1);
        particles.slots[n] = slot;
      });
  return result;
}

template <class T>
struct HasValue {
  const T* column;
  T value;

  BETTONG_INLINE bool operator()(std::int64_t n) const { return column[n] == value; }
};

struct IsDueStar {
  ParticleView particles;
  double time;

  BETTONG_INLINE bool operator()(std::int64_t n) const {
    return particles.kinds[n] == Kind::star && particles.load(n).explodes_at <= time;
  }
};

// Copies the chosen particles, as far as there is room. Returns their number, on the device.
template <class IsChosen>
DeviceArray<std::int64_t> collect(const ParticleView& particles, IsChosen is_chosen,
                                  const DeviceArray<Particle>& outbox) {
  const auto room = static_cast<std::int64_t>(outbox.size());
  DeviceArray<std::int64_t> cursor;
  cursor.assign_zeros(1);
  Particle* out = outbox.data();
  std::int64_t* next = cursor.data();
  for_indices(
      "collect particles", particles.count, KOKKOS_LAMBDA(std::int64_t n, const Worker&) {
        if (!is_chosen(n)) return;
        const std::int64_t place = fetch_add(next, std::int64_t{1});
        if (place < room) out[place] = particles.load(n);
      });
  return cursor;
}

template <class IsChosen>
std::vector<Particle> read_collected(const ParticleView& particles, IsChosen is_chosen, std::int64_t count) {
  if (count == 0) return {};
  const DeviceArray<Particle> outbox(count);
  collect(particles, is_chosen, outbox);
  return outbox.read();
}

void unpack(const ParticleView& particles, std::int64_t first, const DeviceArray<Particle>& staged) {
  const Particle* from = staged.data();
  for_indices(
      "unpack particles", staged.size(), KOKKOS_LAMBDA(std::int64_t n, const Worker&) {
        particles.store(first + n, from[n]);
        particles.slots[first + n] = leaves_rank;
      });
}

void pack(const ParticleView& particles, std::int64_t first, const DeviceArray<Particle>& staged) {
  Particle* to = staged.data();
  for_indices(
      "pack particles", staged.size(),
      KOKKOS_LAMBDA(std::int64_t n, const Worker&) { to[n] = particles.load(first + n); });
}

// Takes the next place of each particle's slot from `cursors`, and notes there where the particle comes from.
// Neighbours in memory mostly share a slot, so a thread takes the places of a run of them at once.
void claim_places(const Mesh& mesh, const ParticleView& particles, std::int64_t* cursors, std::int64_t* origins) {
  const std::int64_t stretch = shape_for(mesh.loops()) == Shape::host ? 1024 : 1;
  for_indices(
      "claim places", (particles.count + stretch - 1) / stretch, KOKKOS_LAMBDA(std::int64_t index, const Worker&) {
        const std::int64_t end = (index + 1) * stretch < particles.count ? (index + 1) * stretch : particles.count;
        for (std::int64_t n = index * stretch, run = 0; n < end; n += run) {
          const int slot = particles.slots[n];
          for (run = 1; n + run < end && particles.slots[n + run] == slot;) ++run;
          if (slot < 0) continue;
          const std::int64_t place = fetch_add(cursors + slot, run);
          for (std::int64_t i = 0; origins != nullptr && i < run; ++i) origins[place + i] = n + i;
        }
      });
}

template <class T>
void reorder(DeviceArray<T>& column, const DeviceArray<std::int64_t>& order, DeviceArray<T>& spare) {
  spare.resize(order.size());
  T* to = spare.data();
  const T* from = column.data();
  const std::int64_t* origins = order.data();
  for_indices(
      "reorder particles", order.size(), KOKKOS_LAMBDA(std::int64_t n, const Worker&) { to[n] = from[origins[n]]; });
  column.swap(spare);
}

template <class T>
void reorder(DeviceArray<T>& column, const DeviceArray<std::int64_t>& order) {
  DeviceArray<T> spare;
  reorder(column, order, spare);
}

}  // namespace

ParticleView Particles::view() const {
  ParticleView view{ids_.data(), kinds_.data(), slots_.data(), {}, first_.data(), count(), spins_.data()};
  for (int real = 0; real < particle_reals; ++real) view.reals[real] = reals_[real].data();
  for (std::size_t n = 0; n < columns_.size(); ++n) view.columns[n] = columns_[n].data();
  return view;
}

void Particles::read_into(std::vector<Particle>& particles, std::int64_t first, std::int64_t end) const {
  DeviceArray<Particle> staged;
  for (; first < end; first += batch) {
    staged.resize(std::min(batch, end - first));
    pack(view(), first, staged);
    particles.resize(particles.size() + staged.size());
    copy_bytes(&*(particles.end() - staged.size()), staged.data(), staged.size() * sizeof(Particle), Copy::to_host);
  }
}

std::vector<Particle> Particles::read() const {
  std::vector<Particle> particles;
  particles.reserve(count());
  read_into(particles, 0, count());
  return particles;
}

std::vector<Particle> Particles::read_slot(int slot) const {
  std::vector<Particle> particles;
  particles.reserve(count_in(slot));
  for (const std::size_t run : {std::size_t{0}, first_on_host_.size() / 2})
    read_into(particles, first_on_host_[run + slot], first_on_host_[run + slot + 1]);
  return particles;
}

std::vector<Particle> Particles::read_kind(Kind kind) const {
  const HasValue<Kind> is_chosen{kinds_.data(), kind};
  return read_collected(view(), is_chosen, collect(view(), is_chosen, {}).read()[0]);
}

std::vector<Particle> Particles::read_stars_due(double time) const {
  const IsDueStar is_chosen{view(), time};
  return read_collected(view(), is_chosen, collect(view(), is_chosen, {}).read()[0]);
}

void Particles::append(std::vector<Particle> particles) {
  const std::int64_t old_count = count();
  const auto added = static_cast<std::int64_t>(particles.size());
  if (std::any_of(particles.begin(), particles.end(), has_spin)) carry_spin();
  ids_.extend(old_count + added);
  if (carries_spin_) spins_.extend(count());
  kinds_.extend(count());
  slots_.extend(count());
  for (DeviceArray<double>& column : reals_) column.extend(count());
  for (DeviceArray<double>& column : columns_) column.extend(count());
  DeviceArray<Particle> staged;
  for (std::int64_t first = 0; first < added; first += batch) {
    staged.resize(std::min(batch, added - first));
    copy_bytes(staged.data(), &particles[first], staged.size() * sizeof(Particle), Copy::to_device);
    unpack(view(), old_count + first, staged);
    discard_host_bytes(&particles[first], staged.size() * sizeof(Particle));  // or all would be held twice
  }
}

void Particles::sort_by_slot(const Mesh& mesh) {
  DeviceArray<std::int64_t> cursors;
  cursors.assign_zeros(mesh.leaves());
  claim_places(mesh, view(), cursors.data(), nullptr);
  first_on_host_ = {0};
  for (const std::int64_t in_slot : cursors.read()) first_on_host_.push_back(first_on_host_.back() + in_slot);
  cursors.assign(first_on_host_);
  first_on_host_.resize(2 * first_on_host_.size(), first_on_host_.back());
  first_.assign(first_on_host_);

  const DeviceArray<std::int64_t> order(first_on_host_.back());
  claim_places(mesh, view(), cursors.data(), order.data());
  reorder(ids_, order);
  reorder(kinds_, order);
  reorder(slots_, order);
  if (carries_spin_) reorder(spins_, order);
  DeviceArray<double> spare;
  for (DeviceArray<double>& column : reals_) reorder(column, order, spare);
  for (DeviceArray<double>& column : columns_) reorder(column, order, spare);
}

void Particles::settle(const Mesh& mesh, std::vector<Particle> added) {
  accelerations_.resize(0);
  const Moves moves = find_slots(mesh, view(), 0).read()[0];
  const std::vector<Particle> leaving =
      read_collected(view(), HasValue<int>{slots_.data(), leaves_rank}, moves.leaving);
  added.insert(added.end(), leaving.begin(), leaving.end());

  const auto owner = [&](const Particle& p) { return mesh.partition().owner(mesh.tree().leaf_at(p.position)); };
  const auto stays = [&](const Particle& p) { return owner(p) == mesh.ranks().rank(); };
  const auto first_foreign = std::partition(added.begin(), added.end(), stays);
  std::map<int, std::vector<Particle>> by_rank;
  for (auto p = first_foreign; p != added.end(); ++p) by_rank[owner(*p)].push_back(*p);
  added.erase(first_foreign, added.end());
  for (const auto& [rank, arrived] : mesh.ranks().deliver(by_rank))
    added.insert(added.end(), arrived.begin(), arrived.end());

  const std::int64_t old_count = count();
  if (!added.empty()) {
    if (shuffles_) std::shuffle(added.begin(), added.end(), random_);
    append(std::exchange(added, {}));
    find_slots(mesh, view(), old_count);
  }
  if (moves.changed != 0 || first_.size() != 2 * (mesh.leaves() + std::size_t{1}) || count() > sorted_count())
    sort_by_slot(mesh);
  exist_ = mesh.ranks().sum_of(count()) > 0;
}

void Particles::add(const Mesh& mesh, std::vector<Particle> added) {
  const auto slot_of = [&](const Particle& p) { return mesh.partition().slot(mesh.tree().leaf_at(p.position)); };
  const bool can_wait =
      !shuffles_ && count() == sorted_count() && static_cast<std::int64_t>(added.size()) <= count() &&
      std::none_of(added.begin(), added.end(), [&](const Particle& p) { return slot_of(p) == no_slot; });
  if (mesh.ranks().sum_of(can_wait ? 0 : 1) > 0) return settle(mesh, std::move(added));

  std::vector<std::vector<Particle>> by_slot(mesh.leaves());
  for (const Particle& particle : added) by_slot[slot_of(particle)].push_back(particle);
  added.clear();
  for (int slot = 0; slot < mesh.leaves(); ++slot) {
    added.insert(added.end(), by_slot[slot].begin(), by_slot[slot].end());
    first_on_host_[mesh.leaves() + 2 + slot] = count() + static_cast<std::int64_t>(added.size());
  }
  append(std::move(added));
  find_slots(mesh, view(), sorted_count());
  first_.assign(first_on_host_);
}

}  // namespace bettong::gpu
