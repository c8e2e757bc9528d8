// The parsed text of a case, flat, so that only case_document.cpp sees the TOML library.
#pragma once

#include <map>
#include <variant>

#include "core/error.hpp"
#include "io/input/case_file.hpp"

namespace bettong::io {

using CaseScalar = std::variant<bool, std::int64_t, double, std::string>;

struct CaseValue {
  std::string key;    // as written, such as "mesh.refine[0].level"
  std::string where;  // file and line, or --set
  std::vector<CaseScalar> items;
  bool is_list = false;
  bool from_command_line = false;
  bool was_read = false;
  std::vector<std::size_t> inner_sizes{};  // only if a list holds lists: of each entry, or 0 for a plain one
};

struct CaseDocument {
  CaseDocument() = default;
  CaseDocument(std::string text, std::filesystem::path case_path, const std::vector<std::string>& overrides);

  // The number of [[key]] tables, for a key such as "mesh.refine".
  std::size_t table_count(const std::string& key) const;

  // Of key=value, as after --set.
  void assign(const std::string& assignment, const std::string& where);

  std::string resolved_text() const;

  bool is_blank = true;
  std::filesystem::path path;
  std::map<std::string, CaseValue> values;    // by key in lower case
  std::map<std::string, std::string> tables;  // where each table starts, likewise
  std::vector<Declaration> declarations;
  std::vector<CaseValue> resolved;
  std::map<std::string, std::filesystem::path> files;  // that were read, by key
  Notices notices;
};

// A value as TOML.
std::string to_toml(const CaseValue& value);

// "mesh.refine.level" for "mesh.refine[0].level".
std::string without_indices(std::string key);

}  // namespace bettong::io
