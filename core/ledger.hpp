// The account of mass, momentum and energy since the start of a run. Nothing in it is rounded until it is read.
#pragma once

#include "core/books.hpp"
#include "core/communicator.hpp"
#include "core/repro/exact_total.hpp"
#include "core/state.hpp"

namespace bettong {

using Totals = std::vector<repro::ExactTotal>;

Totals to_totals(const Tallies& tallies);
Totals sum_over_ranks(Totals totals, const Communicator& ranks);
Totals sum_over_ranks(const Tallies& tallies, const Communicator& ranks);
Tallies to_tallies(const Totals& totals);

// A tally on the host.
struct HostBooks {
  void add(int slot, double term) { totals[slot].add(term); }

  Totals& totals;
};

struct Ledger {
  Totals initial = Totals(survey_slot::count);
  Totals current = Totals(survey_slot::count);
  Totals entries = Totals(book_slots);

  std::vector<std::string> declared{};  // the names of the entries after the built-in ones

  std::vector<std::string> names() const;  // of all entries

  // Gives declared entries the places of these names. Those that the list lacks join Entry::other_interactions.
  void declare(const std::vector<std::string>& wanted);

  void add_entries(const Totals& booked);

  double entry(Entry entry, int column) const { return entries[slot_of(entry, column)].rounded(); }
  double gauge(Gauge gauge) const { return entries[slot_of(gauge)].rounded(); }
  bool has_sinks() const { return current[survey_slot::particle_count + static_cast<int>(Kind::sink)].rounded() > 0; }

  double particle_count() const;

  // Of ideal gas: its conserved energy less the kinetic, internal and magnetic ones. See physics::energy_error.
  double energy_error() const;

  double initial_total(int column) const;
  double current_total(int column) const;

  // current - initial - entries, which only round-off should leave.
  double residual(int column) const;

  // The residual over the sum of the sizes of all its terms.
  double relative_residual(int column) const;
};

}  // namespace bettong
