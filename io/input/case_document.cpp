#include "io/input/case_document.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#undef __noinline__  // HIP defines it as nothing, and toml++ asks whether it is an attribute
#include <toml++/toml.h>

#include <algorithm>

#include "io/input/text.hpp"

namespace bettong::io {
namespace {

constexpr auto nowhere = std::string::npos;
constexpr std::size_t max_depth = 16;

// Rewrites two spellings that TOML lacks: 1.0D+33, and a decimal comma outside a list.
void respell_numbers(std::string& text, const std::string& origin) {
  int depth = 0, line = 1;
  bool in_value = false;
  std::size_t dots = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '\n') {
      ++line;
      dots = 0;
      in_value = depth > 0 && in_value;
    } else if (c == '#') {
      at = std::min(text.find('\n', at), text.size()) - 1;
    } else if (c == '"' || c == '\'') {
      while (at + 1 < text.size() && text[at + 1] != '\n' && text[++at] != c)
        if (c == '"' && text[at] == '\\') ++at;
    } else if (c == '=' || c == '[' || c == '{' || c == ']' || c == '}') {
      in_value = in_value || c == '=';
      depth += c == '=' ? 0 : (c == '[' || c == '{' ? 1 : -1);
    } else if (in_value && c >= '0' && c <= '9') {
      const std::size_t end = std::min(text.find_first_of(depth > 0 ? " \t\n#,]}=" : " \t\n#", at), text.size());
      const std::string word = text.substr(at, end - at);
      if (parse_number(word) && !comma_is_ambiguous(word))
        for (; at < end; ++at) text[at] = text[at] == ',' ? '.' : (text[at] == 'D' || text[at] == 'd' ? 'e' : text[at]);
      dots += word.size() > 128 ? max_depth + 1 : 0;
      at = end - 1;
    } else if (c == '.' && ++dots > max_depth) {
      break;
    }
    if (dots > max_depth) break;
  }
  // The parser's tables would otherwise nest deeply enough to overflow the stack.
  if (dots > max_depth) throw InputError(fmt::format("{}:{}: this key or number is too long.", origin, line));
}

class Flattener {
 public:
  // `where` is empty for a file, whose nodes know their lines.
  Flattener(CaseDocument& document, std::string where) : document_(document), where_(std::move(where)) {}

  void add(const std::string& key, const toml::node& node) {
    const std::string where =
        where_.empty() ? fmt::format("{}:{}", document_.path.string(), node.source().begin.line) : where_;
    const toml::array* list = node.as_array();
    if (const toml::table* table = node.as_table()) {
      if (!key.empty()) document_.tables.emplace(lowercase(key), where);
      for (const auto& [name, child] : *table) add((key.empty() ? "" : key + ".") + std::string(name.str()), child);
    } else if (list != nullptr && list->is_array_of_tables()) {
      for (std::size_t n = 0; n < list->size(); ++n) add(fmt::format("{}[{}]", key, n), (*list)[n]);
    } else {
      CaseValue value{key, where, {}, list != nullptr, !where_.empty()};
      for (std::size_t n = 0; n < (list != nullptr ? list->size() : 1); ++n)
        add_entry(list != nullptr ? (*list)[n] : node, value);
      if (std::all_of(value.inner_sizes.begin(), value.inner_sizes.end(), [](std::size_t size) { return size == 0; }))
        value.inner_sizes.clear();
      if (!document_.values.insert_or_assign(lowercase(key), value).second && where_.empty())
        throw InputError(fmt::format("{}: {} is given twice. Remove one.", where, excerpt(key)));
    }
  }

 private:
  static void add_entry(const toml::node& entry, CaseValue& value) {
    const toml::array* inner = entry.as_array();
    value.inner_sizes.push_back(inner != nullptr ? inner->size() : 0);
    if (value.inner_sizes.back() == 0) return value.items.push_back(scalar(entry, value));
    for (const toml::node& item : *inner) value.items.push_back(scalar(item, value));
  }

  static CaseScalar scalar(const toml::node& node, const CaseValue& value) {
    if (node.is_boolean()) return node.as_boolean()->get();
    if (node.is_integer()) return node.as_integer()->get();
    if (node.is_floating_point()) return node.as_floating_point()->get();
    if (node.is_string()) return node.as_string()->get();
    throw InputError(
        fmt::format("{}: {} must be a number, a text or a list of them.", value.where, excerpt(value.key)));
  }

  CaseDocument& document_;
  std::string where_;
};

}  // namespace

CaseDocument::CaseDocument(std::string text, std::filesystem::path case_path, const std::vector<std::string>& overrides)
    : is_blank(false), path(std::move(case_path)) {
  text = decode_text(std::move(text), path.string());
  respell_numbers(text, path.string());
  try {
    Flattener(*this, "").add("", toml::parse(text));
  } catch (const toml::parse_error& error) {
    throw InputError(fmt::format("{}:{}: not valid TOML: {}. Words, and numbers with units, need straight quotes.",
                                 path.string(), error.source().begin.line, error.description()));
  }
  for (const std::string& assignment : overrides) assign(assignment, "--set");
}

// A value that is not TOML, such as 0.3 Myr after the shell has taken its quotes, is text.
void CaseDocument::assign(const std::string& assignment, const std::string& where) {
  const std::size_t equals = assignment.find('=');
  const std::string key(trimmed(std::string_view(assignment).substr(0, equals)));
  if (equals == nowhere || key.empty())
    throw InputError(fmt::format("--set {}: expected key=value, such as mesh.block=16.", excerpt(assignment)));
  const std::string text(trimmed(std::string_view(assignment).substr(equals + 1)));
  toml::table parsed;
  try {
    std::string line = "value = " + text;
    respell_numbers(line, "--set");
    parsed = toml::parse(line);
  } catch (const std::runtime_error&) {
    parsed.insert("value", text);
  }
  const auto erase_tables_of_key = [prefix = lowercase(key) + "["](auto& map) {
    for (auto item = map.lower_bound(prefix); item != map.end() && item->first.rfind(prefix, 0) == 0;)
      item = map.erase(item);
  };
  erase_tables_of_key(values);
  erase_tables_of_key(tables);
  Flattener(*this, where).add(key, *parsed.get("value"));
}

std::size_t CaseDocument::table_count(const std::string& key) const {
  std::size_t count = 0;
  while (tables.count(fmt::format("{}[{}]", lowercase(key), count)) > 0) ++count;
  return count;
}

std::string CaseDocument::resolved_text() const {
  std::vector<std::string> order{""};
  std::map<std::string, std::string> bodies{{"", ""}};
  for (const CaseValue& value : resolved) {
    const std::size_t dot = value.key.rfind('.');
    const std::string table = dot == nowhere ? "" : value.key.substr(0, dot);
    if (bodies.count(table) == 0) order.push_back(table);
    bodies[table] += fmt::format("{} = {}\n", value.key.substr(dot + 1), to_toml(value));
  }
  std::string text;
  for (const std::string& table : order) {
    if (!table.empty())
      text += table.back() == ']' ? fmt::format("\n[[{}]]\n", without_indices(table)) : fmt::format("\n[{}]\n", table);
    text += bodies[table];
  }
  return text;
}

std::string to_toml(const CaseValue& value) {
  std::vector<std::string> items;
  for (const CaseScalar& item : value.items) {
    if (const auto* text = std::get_if<std::string>(&item)) {
      items.emplace_back("\"");
      for (const char c : *text)
        items.back() += c == '"' || c == '\\' || static_cast<unsigned char>(c) < ' ' || c == 0x7f
                            ? fmt::format("\\u{:04x}", int{c})
                            : std::string(1, c);
      items.back() += '"';
    } else {
      items.push_back(std::visit([](const auto& plain) { return fmt::format("{}", plain); }, item));
      if (items.back() == "-0") items.back() = "-0.0";
    }
  }
  std::size_t first = 0;
  for (const std::size_t size : value.inner_sizes) {
    if (size > 0) {
      items[first].insert(0, "[");
      items[first + size - 1] += "]";
    }
    first += std::max<std::size_t>(size, 1);
  }
  return value.is_list ? fmt::format("[{}]", fmt::join(items, ", ")) : items[0];
}

std::string without_indices(std::string key) {
  for (std::size_t at = key.find('['); at != nowhere; at = key.find('['))
    key.erase(at, std::min(key.find(']', at), key.size()) - at + 1);
  return key;
}

}  // namespace bettong::io
