// Which column of a table is which, and in what unit.
#pragma once

#include "io/input/table_text.hpp"
#include "io/input/text.hpp"

namespace bettong::io {

struct WantedColumn {
  std::vector<std::string> names;  // in lower case, the usual one first
  Dimension dimension;
  bool is_required = false;
  double bare_unit = 1;  // in cgs, where the file states none

  bool has_dimension() const { return dimension.powers != dimension::none.powers; }
};

struct FoundColumn {
  std::size_t place;
  std::string name;      // which of the wanted names
  double unit;           // in cgs
  std::string suffix{};  // a unit that is joined to the name
};

struct TableColumns {
  std::size_t count = 0;
  std::vector<std::optional<FoundColumn>> found;  // for each wanted column
  std::vector<std::size_t> unnamed;               // places that must stay empty
  std::optional<double> row_count;                // that a file without a header gives first
};

// What a case adds to a table's file.
struct TableOptions {
  std::vector<std::string> headings;  // for a file that has none
  Notices* notices = nullptr;
};

// Leaves the table before its first row. `advice` ends the error for a missing header.
TableColumns read_columns(TableText& table, const std::vector<WantedColumn>& wanted, const TableOptions& options,
                          const std::string& advice);

// For each row, and after the last with the number of them.
void check_row(const TableText& table, const TableColumns& columns);
void check_end(const TableText& table, const TableColumns& columns, std::size_t rows);

}  // namespace bettong::io
