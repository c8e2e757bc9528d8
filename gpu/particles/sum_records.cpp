// How Windows shows its sums to the audit.
#include "gpu/particles/windows.hpp"

namespace bettong::gpu {

// Before and after they are rounded.
void Windows::record_block_sums(int components, const std::function<void()>& round) {
  if (!records_sums()) return round();
  const BlockTree& tree = mesh_->tree();
  std::vector<std::pair<SumRecord, std::int64_t>> records;  // with the place of the first word
  std::optional<std::int64_t> spoilt;
  for (const WindowPlan::Request& request : plan_->requested()) {
    const Box cells = request.claim.cells.shifted(tree.box(request.leaf).begin);
    const int level = tree[request.leaf].level;
    if (!inspection_->records_sums_in(level, cells)) continue;
    const std::int64_t first = request.claim.first * components * repro::exact_words;
    const std::vector<double> words = words_.read(first, cells.count() * components * repro::exact_words);
    for_each_cell(cells, [&](const Int3& cell) {
      for (int n = 0; n < components; ++n) {
        const std::int64_t at = (cells.offset(cell) * components + n) * repro::exact_words;
        if (words[at + 2] == 0 || !inspection_->records_sums_in(level, {cell, cell + all_axes(1)})) continue;
        records.emplace_back(SumRecord{inspection_->rounds,
                                       n,
                                       level,
                                       cell,
                                       {tree[request.host].level, tree[request.host].index},
                                       request.step,
                                       mesh_->ranks().rank(),
                                       words[at],
                                       words[at + 1],
                                       words[at + 2]},
                             first + at);
        if (!planted_ || spoilt || planted_->leaf != request.leaf || planted_->cell != cell) continue;
        spoilt = first + at;
        if (planted_->fault == Fault::block_sum)
          records.back().first.sum = from_bits(to_bits(words[at]) ^ (std::uint64_t{1} << planted_bit));
      }
    });
  }
  if (spoilt && planted_->fault == Fault::block_sum) flip_bit(words_.data() + *spoilt, planted_bit);
  round();
  if (spoilt && planted_->fault == Fault::rounding) flip_bit(words_.data() + *spoilt, 0);
  planted_.reset();

  constexpr std::int64_t stretch = 4096;
  std::int64_t first = 0;
  std::vector<double> words;
  for (auto& [record, at] : records) {
    if (at < first || at >= first + static_cast<std::int64_t>(words.size())) {
      first = at;
      words = words_.read(first, std::min(stretch, static_cast<std::int64_t>(words_.size()) - first));
    }
    record.rounded = words[at - first];
    inspection_->sums.push_back(record);
  }
}

void Windows::record_totals(int components) const {
  const BlockTree& tree = mesh_->tree();
  const int per_copy = components * repro::exact_words;
  for (const Target& target : plan_->targets) {
    const int leaf = mesh_->partition().nodes()[target.slot], level = tree[leaf].level;
    const Box cells = target.total.cells.shifted(tree.box(leaf).begin);
    if (!inspection_->records_sums_in(level, cells)) continue;
    const std::vector<double> words = words_.read(target.total.first * per_copy, cells.count() * per_copy);
    for_each_cell(cells, [&](const Int3& cell) {
      for (int n = 0; n < components; ++n) {
        SumRecord record{inspection_->rounds, n, level, cell};
        record.rounded = words[(cells.offset(cell) * components + n) * repro::exact_words];
        if (record.rounded != 0 && inspection_->records_sums_in(level, {cell, cell + all_axes(1)}))
          inspection_->sums.push_back(record);
      }
    });
  }
  ++inspection_->rounds;
}

}  // namespace bettong::gpu
