// Rows and columns of a text table, separated by commas, semicolons, tabs or spaces.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/error.hpp"
#include "io/input/units.hpp"

namespace bettong::io {

struct ColumnHeading {
  std::string name;       // in lower case; empty for a column without one
  std::string unit;       // from brackets after the name
  std::string written{};  // the name in its own letter case
};

ColumnHeading heading_of(std::string_view text);

// Text of a table that is neither its header nor a row: a title or a comment.
struct Remark {
  std::int64_t line;
  std::string_view text;
};

class TableText {
 public:
  // `text` is decoded. `origin` names it in errors.
  TableText(std::string text, std::string origin) : text_(std::move(text)), origin_(std::move(origin)) {}

  // Moves past the first line whose headings are accepted, which may be a comment, and so past any title.
  // If a row of numbers comes first, stays before it and returns nothing.
  std::optional<std::vector<ColumnHeading>> find_header(
      const std::function<bool(const std::vector<ColumnHeading>&)>& accept);

  // Moves to the next line that is neither blank nor a comment.
  bool next_row();

  // Makes the next call of next_row give this row again.
  void repeat_row() { repeats_row_ = true; }

  // For a table with no header. Call before find_header.
  void expect_columns(std::size_t count) { columns_ = count; }

  // Of the whole text, without their comment marks. Call after find_header.
  std::vector<Remark> remarks() const;

  // A number alone on a line above the header or the first row.
  std::optional<double> leading_count() const { return leading_count_; }

  std::string_view row_text() const { return row_; }
  const std::string& origin() const { return origin_; }

  // Without any empty cells at the end of the row.
  std::size_t cell_count() const { return cells_.size(); }
  std::string_view cell(std::size_t n) const { return n < cells_.size() ? cells_[n] : std::string_view(); }
  double number(std::size_t n, std::string_view column);

  // The factor of a heading's unit, or nothing if it has none.
  std::optional<double> unit_of(const ColumnHeading& heading, const Dimension& dimension) const;

  // Refuses a row with more values than the header has columns, or with fewer that could belong to any of them.
  void check_row_width(std::size_t columns) const;

  bool separates_by_space() const { return by_space_; }
  std::int64_t line() const { return line_; }
  InputError error(const std::string& message) const { return error_at(line_, message); }
  InputError error_at(std::int64_t line, const std::string& message) const;

  // Call after the last row: refuses a 1,250 in a file that never showed its commas to be decimal.
  void finish() const;

 private:
  std::optional<std::string_view> next_line();
  void split(std::string_view line);
  bool split_under_bars(std::string_view line);
  std::vector<ColumnHeading> headings() const;

  std::string text_;
  std::string origin_;
  std::size_t position_ = 0;
  std::int64_t line_ = 0;
  char separator_ = 0;       // zero until the first row shows it; a space stands for any white space
  std::size_t columns_ = 0;  // of the header
  std::vector<std::string_view> cells_;
  std::string_view row_;
  std::optional<double> leading_count_;
  std::size_t written_cells_ = 0;  // with the empty ones at the end
  bool by_space_ = false, repeats_row_ = false;
  bool is_framed_ = false;         // the header starts with a bar
  std::vector<std::size_t> bars_;  // the places of such a header's bars, in letters
  std::int64_t header_line_ = 0, last_title_line_ = 0;
  bool has_decimal_point_ = false;
  bool has_decimal_comma_ = false;
  std::optional<std::pair<std::int64_t, std::string>> ambiguous_;  // line and text of the first
};

}  // namespace bettong::io
