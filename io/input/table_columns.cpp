#include "io/input/table_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/input/table_units.hpp"

namespace bettong::io {

namespace {

using Headings = std::vector<ColumnHeading>;
using Wanted = std::vector<WantedColumn>;

// A wanted name that a heading starts with.
struct Match {
  std::size_t wanted = 0, spelling = 0;
  std::string rest;  // as in x_pc, x/pc or "x in pc"

  // A plain name comes before one with a unit, and the usual name before another.
  bool is_better_than(const Match& other) const {
    return std::pair(spelling > 0, !rest.empty()) < std::pair(other.spelling > 0, !other.rest.empty());
  }
};

// By the longest name.
std::optional<Match> match_of(const ColumnHeading& heading, const Wanted& wanted) {
  std::string name = heading.name;
  std::replace(name.begin(), name.end(), ' ', '_');
  std::optional<Match> best;
  std::size_t longest = 0;
  for (std::size_t n = 0; n < wanted.size(); ++n)
    for (std::size_t spelling = 0; spelling < wanted[n].names.size(); ++spelling) {
      const std::string& start = wanted[n].names[spelling];
      if (start.size() <= longest || name.rfind(start, 0) != 0) continue;
      const std::size_t rest = std::min(name.find_first_not_of("_/:", start.size()), name.size());
      if (rest < name.size() && (rest == start.size() || !wanted[n].has_dimension())) continue;
      longest = start.size();
      best = {n, spelling, heading.written.substr(rest + (name.compare(rest, 3, "in_") == 0 ? 3 : 0))};
    }
  return best;
}

bool is_usable(const std::optional<Match>& match) {
  return match && (match->rest.empty() || starts_with_unit(match->rest));
}

bool is_header(const Headings& line, const Wanted& wanted) {
  std::vector<bool> is_present(wanted.size());
  for (const ColumnHeading& heading : line)
    if (const std::optional<Match> match = match_of(heading, wanted); is_usable(match))
      is_present[match->wanted] = true;
  const auto known = std::count(is_present.begin(), is_present.end(), true);
  return known >= 3 || (known == 2 && (line.size() <= 4 || wanted.size() <= 3));
}

bool looks_like(const std::string& name, const std::string& known) {
  if (name == "idx") return false;
  if (known.size() <= 2 && (name[0] != known[0] || (known.size() == 1 && name.size() > 2))) return false;
  return edit_distance(name.substr(0, 40), known) <= (known.size() > 4 ? 2 : 1);
}

class ColumnReader {
 public:
  ColumnReader(TableText& table, const Wanted& wanted, Headings headings, Notices* notices)
      : table_(table),
        wanted_(wanted),
        headings_(std::move(headings)),
        notices_(notices),
        header_line_(std::max<std::int64_t>(table.line(), 1)) {
    columns_.count = headings_.size();
    columns_.found.resize(wanted.size());
  }

  TableColumns read(bool has_header) {
    match_headings();
    judge_the_rest();
    if (!has_header) columns_.row_count = table_.leading_count();
    read_units(table_, wanted_, headings_, notices_, columns_);
    return columns_;
  }

 private:
  void match_headings() {
    std::vector<Match> matches(wanted_.size());
    for (std::size_t place = 0; place < headings_.size(); ++place) {
      const std::optional<Match> match = match_of(headings_[place], wanted_);
      if (!is_usable(match)) continue;
      const std::size_t n = match->wanted;
      if (columns_.found[n]) {
        const std::string &own = headings_[place].written, &other = headings_[columns_.found[n]->place].written;
        const bool differ_in_case =
            (own == "Z" && other == "z") || (own == "z" && other == "Z");  // Z is the metallicity
        if (differ_in_case ? own == "Z" : match->spelling > matches[n].spelling || matches[n].is_better_than(*match))
          continue;
        if (!differ_in_case && match->spelling == matches[n].spelling && !match->is_better_than(matches[n]))
          throw table_.error(fmt::format("the column '{}' appears twice. Remove one.", wanted_[n].names[0]));
      }
      matches[n] = *match;
      columns_.found[n] = {place, wanted_[n].names[match->spelling], wanted_[n].bare_unit};
    }
    for (std::size_t n = 0; n < wanted_.size(); ++n)
      if (columns_.found[n]) columns_.found[n]->suffix = matches[n].rest;
  }

  void refuse_if_misspelt(const ColumnHeading& heading) const {
    const std::optional<Match> match = match_of(heading, wanted_);
    for (std::size_t n = 0; n < wanted_.size(); ++n) {
      if (columns_.found[n]) continue;
      const std::string& known = wanted_[n].names[0];
      const std::string stem = heading.name.substr(0, heading.name.find_last_of("_/ "));
      const bool has_unit = stem != heading.name && starts_with_unit(heading.name.substr(stem.size() + 1));
      if ((match && match->wanted == n) || looks_like(has_unit ? stem : heading.name, known))
        throw table_.error_at(header_line_, fmt::format("unknown column '{}'. Did you mean '{}'? Correct it, with any "
                                                        "unit in brackets, or rename it to have it skipped.",
                                                        excerpt(heading.written), known));
    }
    if (heading.name.rfind("unit", 0) == 0 || heading.name.find("_unit") != std::string::npos)
      throw table_.error_at(
          header_line_,
          fmt::format("a column of units, '{}', is not read. Give each unit in its column's heading, as in x [pc].",
                      excerpt(heading.written)));
  }

  void judge_the_rest() {
    std::vector<bool> is_used(headings_.size());
    for (const std::optional<FoundColumn>& column : columns_.found)
      if (column) is_used[column->place] = true;
    std::vector<std::string> skipped;
    for (std::size_t place = 0; place < headings_.size(); ++place) {
      if (is_used[place]) continue;
      if (!headings_[place].name.empty()) {
        refuse_if_misspelt(headings_[place]);
        skipped.push_back("'" + excerpt(headings_[place].written) + "'");
      } else if (place == 0) {
        skipped.emplace_back("the first, which has no name");
      } else {
        columns_.unnamed.push_back(place);
      }
    }
    for (std::size_t n = 0; n < wanted_.size(); ++n)
      if (wanted_[n].is_required && !columns_.found[n])
        throw table_.error_at(header_line_, fmt::format("the column '{}' is missing. Add it.", wanted_[n].names[0]));
    if (!skipped.empty() && notices_ != nullptr)
      notices_->push_back(fmt::format("{}: skipped unknown columns: {}.", table_.origin(), fmt::join(skipped, ", ")));
  }

  TableText& table_;
  const Wanted& wanted_;
  Headings headings_;
  Notices* notices_;
  std::int64_t header_line_;
  TableColumns columns_;
};

}  // namespace

TableColumns read_columns(TableText& table, const Wanted& wanted, const TableOptions& options,
                          const std::string& advice) {
  table.expect_columns(options.headings.size());
  std::optional<Headings> headings = table.find_header([&](const Headings& line) { return is_header(line, wanted); });
  const bool has_header = headings.has_value();
  if (options.headings.empty() && !has_header) throw table.error_at(1, "found no header. " + advice);
  if (options.headings.empty()) return ColumnReader(table, wanted, *headings, options.notices).read(true);

  Headings given(options.headings.size());
  std::transform(options.headings.begin(), options.headings.end(), given.begin(),
                 [](const std::string& text) { return heading_of(text); });
  const auto agree = [](const ColumnHeading& own, const ColumnHeading& other) {
    return own.name == other.name && (own.unit.empty() || own.unit == other.unit);
  };
  if (has_header && !std::equal(headings->begin(), headings->end(), given.begin(), given.end(), agree))
    throw table.error("this header differs from the columns that the case names. Remove one of the two.");
  return ColumnReader(table, wanted, given, options.notices).read(has_header);
}

void check_row(const TableText& table, const TableColumns& columns) {
  table.check_row_width(columns.count);
  for (const std::size_t place : columns.unnamed)
    if (!table.cell(place).empty())
      throw table.error(
          fmt::format("'{}' is in a column without a name. Name it or remove it.", excerpt(table.cell(place))));
}

void check_end(const TableText& table, const TableColumns& columns, std::size_t rows) {
  table.finish();
  if (columns.row_count && *columns.row_count != static_cast<double>(rows))
    throw table.error(
        fmt::format("the file has {} rows, and its first line says {}. Correct that count.", rows, *columns.row_count));
}

}  // namespace bettong::io
