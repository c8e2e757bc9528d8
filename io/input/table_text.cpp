#include "io/input/table_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "io/input/text.hpp"

namespace bettong::io {
namespace {

constexpr auto nowhere = std::string_view::npos;
constexpr std::string_view comment_marks = "#%!\\";

// The error that a spreadsheet writes in place of a number is no comment.
std::size_t comment_start(std::string_view line) {
  std::size_t at = line.find('#');
  for (const std::string_view error : {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"})
    if (at != nowhere && line.substr(at, error.size()) == error) at = nowhere;
  return at;
}

bool is_comment(std::string_view line) {
  line = line.substr(std::min(line.find_first_not_of(" \t\""), line.size()));
  return !line.empty() && comment_marks.find(line[0]) != nowhere && (line[0] != '#' || comment_start(line) == 0);
}

// In "1,5 2,5" the commas are decimal marks; in "1, 5" and "1,5" they separate.
char separator_of(std::string_view line) {
  line = trimmed(line);
  for (const char mark : {';', '|'})
    if (line.find(mark) != nowhere) return mark;
  const auto count = [&](char mark) { return std::count(line.begin(), line.end(), mark); };
  bool spaced = false, comma_separates = false;
  bool word_has_comma = false;
  int brackets = 0;
  for (std::size_t n = 0; n < line.size(); ++n) {
    const auto is_digit = [&](std::size_t at) { return at < line.size() && line[at] >= '0' && line[at] <= '9'; };
    brackets += line[n] == '[' ? 1 : (line[n] == ']' ? -1 : 0);
    if (line[n] == ',') {
      comma_separates = comma_separates || word_has_comma || !is_digit(n - 1) || !is_digit(n + 1);
      word_has_comma = true;
    } else if (brackets == 0 && (line[n] == ' ' || line[n] == '\t')) {
      spaced = true;
      word_has_comma = false;
    }
  }
  if (comma_separates || (count(',') > 0 && !spaced)) return ',';
  return count('\t') > 0 ? '\t' : ' ';
}

// The first byte of each letter of UTF-8.
std::vector<std::size_t> letter_starts(std::string_view line) {
  std::vector<std::size_t> starts;
  for (std::size_t at = 0; at < line.size(); ++at)
    if ((line[at] & 0xc0) != 0x80) starts.push_back(at);
  return starts;
}

std::vector<std::size_t> bars_of(std::string_view line) {
  std::vector<std::size_t> bars;
  const std::vector<std::size_t> starts = letter_starts(line);
  for (std::size_t n = 0; n < starts.size(); ++n)
    if (line[starts[n]] == '|') bars.push_back(n);
  return bars;
}

}  // namespace

std::optional<std::string_view> TableText::next_line() {
  if (position_ >= text_.size()) return std::nullopt;
  const std::string_view rest = std::string_view(text_).substr(position_);
  const std::string_view line = rest.substr(0, rest.find('\n'));
  position_ += line.size() + 1;
  ++line_;
  return line;
}

// IPAC's tables have bars only in their header. Each value lies between two of them, and may hold a space or be blank.
bool TableText::split_under_bars(std::string_view line) {
  if (bars_.size() < 3 || line.find_first_of("|\t") != nowhere) return false;
  line = line.substr(0, line.find_last_not_of(' ') + 1);
  const std::vector<std::size_t> starts = letter_starts(line);
  const auto byte_of = [&](std::size_t letter) { return letter < starts.size() ? starts[letter] : line.size(); };
  if (starts.size() <= bars_[1] || starts.size() > bars_.back()) return false;
  for (const std::size_t bar : bars_)
    if (bar < starts.size() && line[starts[bar]] != ' ') return false;
  for (std::size_t n = 1; n < bars_.size(); ++n)
    cells_.push_back(trimmed(line.substr(byte_of(bars_[n - 1]), byte_of(bars_[n]) - byte_of(bars_[n - 1]))));
  written_cells_ = cells_.size();
  while (cells_.back().empty()) cells_.pop_back();
  by_space_ = false;
  return true;
}

void TableText::split(std::string_view line) {
  cells_.clear();
  row_ = line;
  if (split_under_bars(line)) return;
  by_space_ = separator_ == ' ' || ((separator_ == '\t' || separator_ == '|') && line.find(separator_) == nowhere);
  if (separator_ == '|' && is_framed_ && trimmed(line).substr(0, 1) == "|") line = trimmed(line).substr(1);
  for (std::size_t at = 0; at < line.size(); ++at) {
    const std::size_t start = at;
    char closing = 0;
    for (; at < line.size(); ++at) {
      const char c = line[at];
      if (closing != 0)
        closing = c == closing ? char{0} : closing;
      else if (by_space_ ? c == ' ' || c == '\t' : c == separator_)
        break;
      else
        closing = c == '"' ? '"' : (c == '[' ? ']' : (c == '(' ? ')' : char{0}));
    }
    std::string_view text = trimmed(line.substr(start, at - start));
    if (by_space_ && text.empty()) continue;
    if (text.size() >= 2 && text.front() == '"' && text.back() == '"') text = trimmed(text.substr(1, text.size() - 2));
    cells_.push_back(text);
  }
  written_cells_ = cells_.size();
  while (!cells_.empty() && cells_.back().empty()) cells_.pop_back();

  // Tabs in excess of the columns only align them.
  if (separator_ == '\t' && cells_.size() > columns_)
    cells_.erase(std::remove(cells_.begin(), cells_.end(), std::string_view()), cells_.end());
}

ColumnHeading heading_of(std::string_view text) {
  const std::size_t opening = text.find_first_of("[(<");
  const std::string_view name = trimmed(text.substr(0, opening));
  const std::string_view unit =
      opening == nowhere ? "" : text.substr(opening + 1, text.find_last_of("])>") - opening - 1);
  return {lowercase(name), std::string(unit), std::string(name)};
}

std::vector<ColumnHeading> TableText::headings() const {
  std::vector<ColumnHeading> result;
  for (const std::string_view text : cells_) {
    const ColumnHeading heading = heading_of(text);
    if (heading.name.empty() && !result.empty() && separator_ == ' ')
      result.back().unit = heading.unit;
    else
      result.push_back(heading);
  }
  return result;
}

std::vector<Remark> TableText::remarks() const {
  std::vector<Remark> found;
  std::int64_t number = 0;
  for (std::size_t at = 0; at < text_.size();) {
    std::string_view line = std::string_view(text_).substr(at, text_.find('\n', at) - at);
    at += line.size() + 1;
    if (++number == header_line_ && is_comment(line))
      line.remove_prefix(std::min(line.find_first_not_of("#%! \t"), line.size()));
    if (number == header_line_ || (number > last_title_line_ && !is_comment(line)))
      line.remove_prefix(std::min(line.find('#'), line.size()));
    if (const std::size_t start = line.find_first_not_of("#%!\\"); start != nowhere)
      found.push_back({number, line.substr(start)});
  }
  return found;
}

std::optional<std::vector<ColumnHeading>> TableText::find_header(
    const std::function<bool(const std::vector<ColumnHeading>&)>& accept) {
  // A header in a comment counts only if no plain one follows.
  std::optional<std::vector<ColumnHeading>> found;
  char found_separator = 0;
  std::int64_t found_line = 0;
  std::size_t found_position = 0;

  for (std::size_t start = 0; std::optional<std::string_view> line = next_line(); start = position_) {
    const bool commented = is_comment(*line);
    if (commented) *line = line->substr(std::min(line->find_first_not_of("#%! \t"), line->size()));
    *line = line->substr(0, comment_start(*line));
    separator_ = separator_of(*line);
    is_framed_ = trimmed(*line).substr(0, 1) == "|";
    split(*line);
    const auto numbers = std::count_if(cells_.begin(), cells_.end(), [](auto text) { return parse_number(text); });
    if (!commented && cells_.size() == 1 && numbers == 1) leading_count_ = parse_number(cells_[0]);
    if (!commented && numbers >= 2 &&
        (2 * numbers > static_cast<std::ptrdiff_t>(cells_.size()) || cells_.size() == columns_)) {
      position_ = start;
      --line_;
      break;
    }
    if (cells_.empty() || !accept(headings())) continue;
    found = headings();
    found_separator = commented ? char{0} : separator_;
    found_line = line_;
    found_position = position_;
    if (!commented && is_framed_) bars_ = bars_of(*line);
    if (!commented) break;
  }
  separator_ = found_separator;
  header_line_ = found_line;
  last_title_line_ = found ? found_line : line_;
  if (found) {
    columns_ = found->size();
    line_ = found_line;
    position_ = found_position;
  }
  return found;
}

bool TableText::next_row() {
  if (std::exchange(repeats_row_, false)) return true;
  while (std::optional<std::string_view> line = next_line()) {
    if (is_comment(*line) || trimmed(*line).empty()) continue;
    *line = line->substr(0, comment_start(*line));
    if (separator_ == 0) separator_ = separator_of(*line);
    split(*line);
    if (!cells_.empty()) return true;
  }
  return false;
}

double TableText::number(std::size_t n, std::string_view column) {
  const std::string_view text = cell(n);
  const std::optional<double> value = parse_number(text);
  if (text.empty()) throw error(fmt::format("the column '{}' is empty. Give a number.", column));
  if (!value) throw error(fmt::format("'{}' in the column '{}' is not a finite number.", excerpt(text), column));
  if (text.find('.') != nowhere) {
    has_decimal_point_ = true;
  } else if (text.find(',') != nowhere) {
    if (!comma_is_ambiguous(text))
      has_decimal_comma_ = true;
    else if (!ambiguous_)
      ambiguous_.emplace(line_, text);
  }
  if (has_decimal_point_ && has_decimal_comma_)
    throw error(fmt::format("with '{}' the file has both decimal points and decimal commas. Use one kind.", text));
  return *value;
}

std::optional<double> TableText::unit_of(const ColumnHeading& heading, const Dimension& dimension) const {
  if (trimmed(heading.unit).empty()) return std::nullopt;
  try {
    return parse_unit(heading.unit, dimension);
  } catch (const InputError& fault) {
    throw error(fmt::format("column '{}': {}", heading.name, fault.what()));
  }
}

void TableText::check_row_width(std::size_t columns) const {
  if (cell_count() > columns)
    throw error(fmt::format("this row has {} values, and the header {} columns.", cell_count(), columns));
  if (separates_by_space() && written_cells_ < columns)
    throw error(
        fmt::format("this row has {} values for {} columns. Where values may be empty, separate them with commas.",
                    cell_count(), columns));
}

InputError TableText::error_at(std::int64_t line, const std::string& message) const {
  return InputError(fmt::format("{}:{}: {}", origin_, line, message));
}

void TableText::finish() const {
  if (ambiguous_ && !has_decimal_comma_)
    throw error_at(
        ambiguous_->first,
        fmt::format("the comma in '{}' may mark decimals or thousands. Use a point or no mark.", ambiguous_->second));
}

}  // namespace bettong::io
