#include "gpu/particles/windows.hpp"

#include <algorithm>

#include "core/pmp/failure.hpp"
#include "core/pmp/interaction.hpp"
#include "gpu/particles/deposit.hpp"

namespace bettong::gpu {
namespace {

// Calls visit(first cell, its copy, its total, cells) for the lane's rows in each claim of its target, claim after
// claim.
template <class Visit>
BETTONG_INLINE void for_claimed_rows(const WindowView& windows, const Lane& lane, Visit visit) {
  const Target target = windows.targets[lane.item];
  for (int n = target.first_claim; n < target.end_claim; ++n) {
    const Claim claim = windows.claims[n];
    const Box part = intersection(lane.cells, claim.cells);
    if (part.empty()) continue;
    const int copies = claim.cells.extent().x, totals = target.total.cells.extent().x;
    for (int z = part.begin.z; z < part.end.z; ++z) {
      Int3 cell{part.begin.x, part.begin.y, z};
      std::int64_t copy = claim.first + claim.cells.offset(cell),
                   total = target.total.first + target.total.cells.offset(cell);
      for (; cell.y < part.end.y; ++cell.y, copy += copies, total += totals) visit(cell, copy, total, part.extent().x);
    }
  }
}

// Calls visit(copy, total) for their cells.
template <class Visit>
BETTONG_INLINE void for_each_claimed(const WindowView& windows, const Lane& lane, Visit visit) {
  for_claimed_rows(windows, lane, [&](const Int3&, std::int64_t copy, std::int64_t total, int count) {
    for (int x = 0; x < count; ++x) visit(copy + x, total + x);
  });
}

template <class Body>
void for_targets(const char* label, const Mesh& mesh, std::size_t targets, const Body& body) {
  for_lanes(label, shape_for(mesh.loops()), targets, all_axes(mesh.block_size()), body);
}

void copy_values(const Mesh& mesh, const WindowView& windows, std::size_t targets, const BlockField& source) {
  for_targets(
      "copy values", mesh, targets, KOKKOS_LAMBDA(const Lane& lane) {
        const int slot = windows.targets[lane.item].slot;
        for_claimed_rows(windows, lane, [&](const Int3& first, std::int64_t copy, std::int64_t, int count) {
          const double* from = source(slot, first).first;
          double* to = windows.values + copy * windows.fields;
          for (int x = 0; x < count; ++x, ++from, to += windows.fields)
            if (windows.fields == 3)  // accelerations, which every step fetches for the whole mesh
              for (int n = 0; n < 3; ++n) to[n] = from[n * source.size];
            else
              for (int n = 0; n < windows.fields; ++n) to[n] = from[n * source.size];
        });
      });
}

void round_patches(const DepositView& sums, std::int64_t copies) {
  for_indices(
      "round patches", copies * sums.components, KOKKOS_LAMBDA(std::int64_t index, const Worker&) {
        double* words = sums.sum(index);
        const double rounded = repro::round_with_margin(words, sums.settings);
        words[1] = rounded - words[0];
        words[0] = rounded;
      });
}

// A lane has its cells to itself, so the claims are added in their order, without atomics.
void add_claims(const Mesh& mesh, const WindowView& windows, std::size_t targets, const DepositView& sums) {
  for_targets(
      "add claims", mesh, targets, KOKKOS_LAMBDA(const Lane& lane) {
        for_each_claimed(windows, lane, [&](std::int64_t copy, std::int64_t total) {
          for (int component = 0; component < sums.components; ++component) {
            const double* words = sums.sum(copy * sums.components + component);
            const std::int64_t index = total * sums.components + component;
            double* sum = sums.sum(index);
            const auto bits = [](const double* of) { return to_bits(of[0]) | to_bits(of[1]) | to_bits(of[2]); };
            if (sums.settings.mode != SumMode::exact || bits(sum) == 0 || bits(words) == 0)  // as for most claims
              for (int word = 0; word < repro::exact_words; ++word) sum[word] += words[word];
            else
              for (int word = 0; word < repro::exact_words; ++word)
                add_exactly(sums, index, words[word], {Shape::host, 0});
          }
        });
      });
}

void round_totals(const DepositView& sums, std::int64_t first, std::int64_t end) {
  for_indices(
      "round totals", (end - first) * sums.components, KOKKOS_LAMBDA(std::int64_t index, const Worker&) {
        double* words = sums.sum(first * sums.components + index);
        if (sums.settings.mode == SumMode::exact) words[0] = repro::round_words(words);
        if (!is_finite(words[0])) set_bits(&sums.status->not_finite, 1);
      });
}

void copy_totals(const Mesh& mesh, const WindowView& windows, std::size_t targets, const DepositView& sums,
                 double* copies) {
  for_targets(
      "copy totals", mesh, targets, KOKKOS_LAMBDA(const Lane& lane) {
        for_each_claimed(windows, lane,
                         [&](std::int64_t copy, std::int64_t total) { copies[copy] = sums.total(total)[0]; });
      });
}

}  // namespace

Windows::Windows(const SumSettings& settings, std::uint64_t shuffle_seed) : settings_(settings) {
  if (shuffle_seed != 0) shuffle_.emplace(shuffle_seed);
}

void Windows::open(const Mesh& mesh, const std::vector<Cluster>& clusters) {
  mesh_ = &mesh;
  plan_.emplace(mesh.partition(), clusters, mesh.ranks());
  plan_->order_claims(settings_.mode == SumMode::rounded, shuffle_ ? &*shuffle_ : nullptr);
  window_of_slot_.assign(plan_->window_of_slot);
  patch_of_zone_.assign(plan_->patch_of_zone);
  window_cells_.assign(plan_->window_cells);
  patches_.assign(plan_->patches);
  claims_.assign(plan_->claims);
  targets_.assign(plan_->targets);
  fields_ = declared_fields_ = 0;
  held_stamp_.reset();
  crowding_.resize(0);
  eta_.resize(0);
}

WindowView Windows::view() const {
  const auto if_shared = [](const DeviceArray<double>& copies) { return copies.size() > 0 ? copies.data() : nullptr; };
  return {window_of_slot_.data(), patch_of_zone_.data(), patches_.data(),
          claims_.data(),         targets_.data(),       fields_,
          values_.data(),         if_shared(crowding_),  if_shared(eta_),
          declared_fields_,       declared_.data(),      window_cells_.data()};
}

std::vector<Patch> Windows::patches_of(int slot) const {
  const int* first = &plan_->first_patch[plan_->window_of_slot[slot]];
  return {plan_->patches.begin() + first[0], plan_->patches.begin() + first[1]};
}

void Windows::fetch_into(DeviceArray<double>& copies, const BlockField& source) const {
  copies.resize(plan_->first_total * source.fields);
  WindowView windows = view();
  windows.values = copies.data();
  windows.fields = source.fields;
  copy_values(*mesh_, windows, target_count(), source);
  mesh_->ranks().exchange(copies.data(), plan_->lent, copies.data(), plan_->held, source.fields);
}

void Windows::fetch(const BlockField& source) {
  fields_ = source.fields;
  held_stamp_.reset();
  fetch_into(values_, source);
}

void Windows::fetch_declared(const BlockField& source) {
  declared_fields_ = source.fields;
  if (source.fields > 0) fetch_into(declared_, source);
}

void Windows::hide_energy_errors() {
  double* values = values_.data();
  const int fields = fields_;
  for_indices(
      "hide energy errors", plan_->first_total,
      KOKKOS_LAMBDA(std::int64_t copy, const Worker&) { pmp::hide_energy_error({values + copy * fields}); });
}

void Windows::share(const DepositView& sums, DeviceArray<double>& copies) {
  copies.resize(plan_->first_total);
  copy_totals(*mesh_, view(), target_count(), sums, copies.data());
  mesh_->ranks().exchange(copies.data(), plan_->lent, copies.data(), plan_->held);
}

DepositView Windows::deposit_view(int components) const {
  return {settings_,     components, words_.data(), spills_.data(), static_cast<std::int64_t>(spills_.size()),
          status_.data()};
}

// The rare way: spills go to the owners of their cells, where a long accumulator replaces the words by their sum.
void Windows::absorb_spills(int components, const std::vector<Spill>& spills) {
  struct Letter {
    WindowPlan::Address address;
    int component;
    double value;
  };
  std::map<int, std::vector<Letter>> letters;
  std::vector<Spill> of_totals;
  for (const Spill& spill : spills) {
    if (spill.sum >= plan_->first_total * components) {
      of_totals.push_back(spill);
      continue;
    }
    const WindowPlan::Address address = plan_->address_of(spill.sum / components);
    letters[mesh_->partition().owner(address.node)].push_back(
        {address, static_cast<int>(spill.sum % components), spill.value});
  }
  for (const auto& [holder, list] : mesh_->ranks().deliver(letters))
    for (const Letter& letter : list) {
      const std::int64_t total = plan_->total_of(mesh_->partition().slot(letter.address.node), letter.address.cell);
      of_totals.push_back({total * components + letter.component, letter.value});
    }

  std::map<std::int64_t, repro::ExactTotal> totals;
  for (const Spill& spill : of_totals) totals[spill.sum].add(spill.value);
  mesh_->ranks().together([&] {
    for (auto& [index, total] : totals) {
      for (const double word : words_.read(index * repro::exact_words, repro::exact_words)) total.add(word);
      words_.write(index * repro::exact_words, {total.rounded(), 0, 0});
    }
  });
}

void Windows::clear_window(const DepositView& sums, int slot) const {
  if (plan_->window_of_slot[slot] == no_window) return;
  const int* first = &plan_->first_patch[plan_->window_of_slot[slot]];
  for (int n = first[0]; n < first[1]; ++n) {
    const Patch& patch = plan_->patches[n];
    std::fill_n(sums.sum(patch.first * sums.components), patch.cells.count() * sums.components * repro::exact_words,
                0.0);
  }
}

void Windows::add_up(int components, const Deposit& deposit, bool clears_windows) {
  const int per_copy = components * repro::exact_words;
  words_.resize(plan_->copies * per_copy);
  const auto clear = [&](std::int64_t first, std::int64_t end) {
    zero_bytes(words_.data() + first * per_copy, (end - first) * per_copy * sizeof(double));
  };
  status_.assign_zeros(1);
  const DepositView sums = deposit_view(components);
  if (!clears_windows) clear(0, plan_->first_lent);
  deposit(sums);
  if (settings_.mode == SumMode::rounded)
    record_block_sums(components, [&] { round_patches(sums, plan_->first_lent); });
  mesh_->ranks().exchange(words_.data(), plan_->held, words_.data(), plan_->lent, per_copy);
  clear(plan_->first_total, plan_->copies);
  add_claims(*mesh_, view(), target_count(), sums);
}

// Over all ranks.
DepositStatus Windows::finish_totals(int components) {
  round_totals(deposit_view(components), plan_->first_total, plan_->copies);
  const DepositStatus own = status_.read()[0];
  std::vector<std::int64_t> all = {own.spills, own.not_finite};
  mesh_->ranks().sum(all);
  return {all[0], all[1] > 0 ? 1 : 0};
}

void Windows::refuse_cell_not_finite(int components) const {
  const int per_copy = components * repro::exact_words;
  for (const Target& target : plan_->targets) {
    const Box& cells = target.total.cells;
    const std::vector<double> words = words_.read(target.total.first * per_copy, cells.count() * per_copy);
    const int node = mesh_->partition().nodes()[target.slot];
    for_each_cell(cells, [&](const Int3& cell) {
      for (int n = 0; n < per_copy; n += repro::exact_words)
        if (!is_finite(words[cells.offset(cell) * per_copy + n]))
          throw pmp::deposit_not_finite(mesh_->tree().geometry(), mesh_->tree()[node].level,
                                        mesh_->tree().box(node).begin + cell);
    });
  }
}

// The host hears from the device once, at the end. If anything has spilt, the deposit is repeated with more care.
DepositView Windows::sum(int components, const Deposit& deposit, bool clears_windows) {
  add_up(components, deposit, clears_windows);
  DepositStatus status = finish_totals(components);
  if (status.spills > 0 && status.not_finite == 0) {
    std::size_t spilt = status_.read()[0].spills;
    do {
      spills_.resize(std::max(spills_.size(), 2 * spilt));
      add_up(components, deposit, clears_windows);
      spilt = status_.read()[0].spills;
    } while (mesh_->ranks().sum_of(spilt > spills_.size() ? 1 : 0) > 0);
    absorb_spills(components, spills_.read(0, spilt));
    status = finish_totals(components);
  }
  if (status.not_finite != 0) mesh_->ranks().together([&] { refuse_cell_not_finite(components); });
  if (records_sums()) record_totals(components);
  return deposit_view(components);
}

}  // namespace bettong::gpu
