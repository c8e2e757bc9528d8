#include "core/ledger.hpp"

#include <algorithm>

namespace bettong {
namespace {

repro::ExactTotal gas_plus_particles(const Totals& survey, int column) {
  repro::ExactTotal total = survey[survey_slot::gas + column];
  total.add(survey[survey_slot::particles + column]);
  return total;
}

}  // namespace

Totals to_totals(const Tallies& tallies) {
  Totals totals(tallies.size());
  for (std::size_t slot = 0; slot < tallies.size(); ++slot)
    for (const double term : tallies[slot]) totals[slot].add(term);
  return totals;
}

Totals sum_over_ranks(Totals totals, const Communicator& ranks) {
  std::vector<std::int64_t> bins;
  for (repro::ExactTotal& total : totals)
    bins.insert(bins.end(), total.bins().data(), total.bins().data() + repro::total_bins);
  ranks.sum(bins);
  for (std::size_t n = 0; n < totals.size(); ++n) {
    totals[n] = {};
    totals[n].add_bins(&bins[n * repro::total_bins]);
  }
  return totals;
}

Totals sum_over_ranks(const Tallies& tallies, const Communicator& ranks) {
  return sum_over_ranks(to_totals(tallies), ranks);
}

Tallies to_tallies(const Totals& totals) {
  Tallies tallies;
  for (const repro::ExactTotal& total : totals) tallies.push_back(total.terms());
  return tallies;
}

std::vector<std::string> Ledger::names() const {
  std::vector<std::string> all(std::begin(entry_names), std::end(entry_names));
  all.insert(all.end(), declared.begin(), declared.end());
  return all;
}

void Ledger::declare(const std::vector<std::string>& wanted) {
  const Totals old = entries;
  std::fill_n(&entries[entry_count * column::count], max_declared_entries * column::count, repro::ExactTotal());
  for (std::size_t n = 0; n < declared.size(); ++n) {
    const auto found = std::find(wanted.begin(), wanted.end(), declared[n]);
    const Entry to =
        found == wanted.end() ? Entry::other_interactions : static_cast<Entry>(entry_count + (found - wanted.begin()));
    for (int c = 0; c < column::count; ++c)
      entries[slot_of(to, c)].add(old[slot_of(static_cast<Entry>(entry_count + n), c)]);
  }
  declared = wanted;
}

void Ledger::add_entries(const Totals& booked) {
  for (int slot = 0; slot < book_slots; ++slot) entries[slot].add(booked[slot]);
}

double Ledger::particle_count() const {
  double count = 0;
  for (int slot = survey_slot::particle_count; slot < survey_slot::magnetic_energy; ++slot)
    count += current[slot].rounded();
  return count;
}

double Ledger::energy_error() const {
  if (current[survey_slot::internal_energy].rounded() == 0) return 0;
  repro::ExactTotal error = current[survey_slot::gas + column::energy];
  for (const int slot : {survey_slot::kinetic_energy, survey_slot::internal_energy, survey_slot::magnetic_energy})
    for (const double term : current[slot].terms()) error.add(-term);
  return error.rounded();
}

double Ledger::initial_total(int column) const { return gas_plus_particles(initial, column).rounded(); }
double Ledger::current_total(int column) const { return gas_plus_particles(current, column).rounded(); }

double Ledger::residual(int column) const {
  repro::ExactTotal expected = gas_plus_particles(initial, column);
  for (int n = 0; n < entry_capacity; ++n) expected.add(entries[slot_of(static_cast<Entry>(n), column)]);
  repro::ExactTotal difference = gas_plus_particles(current, column);
  for (const double term : expected.terms()) difference.add(-term);
  return difference.rounded();
}

double Ledger::relative_residual(int column) const {
  const int slot = survey_slot::magnitudes + column;
  double size = initial[slot].rounded() + current[slot].rounded();
  for (int n = 0; n < entry_capacity; ++n) size += magnitude(entry(static_cast<Entry>(n), column));
  return size > 0 ? magnitude(residual(column)) / size : 0;
}

}  // namespace bettong
