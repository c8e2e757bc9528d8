// The units of a table's columns: from headings, rows of units, ECSV's header and remarks. A unit that the file states
// is used or refused, never ignored.
#pragma once

#include "io/input/table_columns.hpp"

namespace bettong::io {

// Starts at the header, and leaves the table before its first row.
void read_units(TableText& table, const std::vector<WantedColumn>& wanted, const std::vector<ColumnHeading>& headings,
                Notices* notices, TableColumns& columns);

}  // namespace bettong::io
