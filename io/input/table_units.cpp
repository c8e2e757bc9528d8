#include "io/input/table_units.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/input/remarked_units.hpp"

namespace bettong::io {

namespace {

bool is_one_of(const std::string& word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

std::string_view without_brackets(std::string_view unit) {
  return unit.size() >= 2 && (unit[0] == '[' || unit[0] == '(') ? unit.substr(1, unit.size() - 2) : unit;
}

bool is_no_unit(std::string_view unit) {
  return trimmed(unit).find_first_not_of('-') == std::string_view::npos ||
         is_one_of(lowercase(unit), {"none", "null", "n/a"});
}

class UnitReader {
 public:
  UnitReader(TableText& table, const std::vector<WantedColumn>& wanted, Notices* notices, TableColumns& columns)
      : table_(table), wanted_(wanted), notices_(notices), columns_(columns), is_stated_(wanted.size()) {}

  void read(const std::vector<ColumnHeading>& headings) {
    std::vector<Remark> remarks = table_.remarks();
    for_each_found([&](std::size_t n, std::size_t place) {
      for (const std::string& unit :
           {columns_.found[n]->suffix, headings[place].unit, ecsv_unit(remarks, headings[place].written)})
        state(n, unit, std::max<std::int64_t>(table_.line(), 1));
    });
    read_rows_above_data(remarks);
    for (const Remark& remark : remarks) read_commented_row(remark);
    read_free_text(remarks);
  }

 private:
  template <class Visit>
  void for_each_found(Visit visit) const {
    for (std::size_t n = 0; n < wanted_.size(); ++n)
      if (columns_.found[n]) visit(n, columns_.found[n]->place);
  }

  void notice(const std::string& text) const {
    if (notices_ != nullptr) notices_->push_back(fmt::format("{}: {}", table_.origin(), text));
  }

  void state(std::size_t n, std::string_view unit, std::int64_t line) {
    FoundColumn& column = *columns_.found[n];
    if (is_no_unit(unit)) return;
    double size = 0;
    try {
      size = parse_unit(unit, wanted_[n].dimension);
    } catch (const InputError& fault) {
      throw table_.error_at(line, fmt::format("column '{}': {}", column.name, fault.what()));
    }
    if (is_stated_[n] && size != column.unit)
      throw table_.error_at(
          line, fmt::format("the column '{}' has a second unit, '{}'. Keep one.", column.name, excerpt(unit)));
    column.unit = size;
    is_stated_[n] = true;
  }

  // Of types, rules or null values, as in IPAC's and Markdown's tables.
  bool says_nothing(std::size_t place) const {
    const std::string cell = lowercase(table_.cell(place));
    return cell.find_first_not_of("-=:") == std::string::npos || cell.rfind("float", 0) == 0 ||
           cell.rfind("int", 0) == 0 || is_one_of(cell, {"double", "real", "long", "null", "n", "d"});
  }

  void read_rows_above_data(std::vector<Remark>& remarks) {
    while (table_.next_row()) {
      bool is_data = false, is_filler = true, is_blank = true;
      for_each_found([&](std::size_t n, std::size_t place) {
        if (!wanted_[n].has_dimension()) return;
        is_data = is_data || parse_number(table_.cell(place)) ||
                  is_one_of(lowercase(table_.cell(place)), {"nan", "-nan", "inf", "-inf"});
        is_blank = is_blank && table_.cell(place).empty();
        is_filler = is_filler && says_nothing(place);
      });
      if (is_data || is_blank) return table_.repeat_row();
      if (is_filler) continue;
      if (table_.separates_by_space() && table_.cell_count() != columns_.count) {
        remarks.push_back({table_.line(), table_.row_text()});
        if (!holds_only_units(remarks.back()))
          throw table_.error("this row has neither numbers nor a unit for each column.");
        continue;
      }
      for_each_found([&](std::size_t n, std::size_t place) {
        if (wanted_[n].has_dimension()) state(n, without_brackets(table_.cell(place)), table_.line());
      });
    }
  }

  // A comment with a fitting unit in the place of each column that has a dimension.
  void read_commented_row(const Remark& remark) {
    if (remark.line > table_.line()) return;
    TableText row{std::string(remark.text.substr(remark.text.find(':') + 1)), ""};
    if (!row.next_row() || row.cell_count() > columns_.count ||
        (row.separates_by_space() && row.cell_count() != columns_.count))
      return;
    bool fits = true;
    for_each_found([&](std::size_t n, std::size_t place) {
      fits = fits &&
             (!wanted_[n].has_dimension() || size_of_unit(without_brackets(row.cell(place)), wanted_[n].dimension));
    });
    for_each_found([&](std::size_t n, std::size_t place) {
      if (fits && wanted_[n].has_dimension()) state(n, without_brackets(row.cell(place)), remark.line);
    });
  }

  void read_free_text(const std::vector<Remark>& remarks) {
    std::optional<std::string> left_bare;
    std::optional<std::int64_t> line_used;
    const auto refusal = [&](std::int64_t line, const std::string& cause, const std::string& name) {
      return table_.error_at(
          line,
          fmt::format("{}, and the column '{}' states none. Give its unit in brackets after its name.", cause, name));
    };
    for_each_found([&](std::size_t n, std::size_t /*place*/) {
      if (is_stated_[n] || !wanted_[n].has_dimension()) return;
      FoundColumn& column = *columns_.found[n];
      if (const std::optional<Remark> unknown = remark_of_unknown_units(remarks))
        throw refusal(unknown->line, "this line speaks of units that are not known", column.name);
      std::vector<std::string> names;
      for (const WantedColumn& other : wanted_)
        if (other.dimension.powers == wanted_[n].dimension.powers)
          names.insert(names.end(), other.names.begin(), other.names.end());
      const std::vector<RemarkedUnit> units = remarked_units(remarks, wanted_[n].dimension, names);
      if (units.empty() && column.unit == 1) left_bare = column.name;
      const auto other =
          std::find_if(units.begin(), units.end(), [&](const auto& unit) { return unit.cgs != column.unit; });
      if (other == units.end()) return;
      if (std::any_of(units.begin(), units.end(), [&](const auto& unit) { return unit.cgs != other->cgs; }) ||
          std::none_of(units.begin(), units.end(), [](const auto& unit) { return unit.is_declared; }))
        throw refusal(other->line, fmt::format("this line mentions the unit '{}'", excerpt(other->text)), column.name);
      column.unit = other->cgs;
      line_used = other->line;
      notice(fmt::format("read '{}' in {}, as line {} says.", column.name, other->text, other->line));
    });
    if (line_used && left_bare) throw refusal(*line_used, "this line gives units for other columns", *left_bare);
  }

  TableText& table_;
  const std::vector<WantedColumn>& wanted_;
  Notices* notices_;
  TableColumns& columns_;
  std::vector<bool> is_stated_;
};

}  // namespace

void read_units(TableText& table, const std::vector<WantedColumn>& wanted, const std::vector<ColumnHeading>& headings,
                Notices* notices, TableColumns& columns) {
  UnitReader(table, wanted, notices, columns).read(headings);
}

}  // namespace bettong::io
