#include "io/input/case_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "io/input/case_document.hpp"
#include "io/input/text.hpp"

namespace bettong::io {
namespace {

constexpr std::uintmax_t max_case_bytes = 64 << 20;
constexpr std::size_t any_count = 0;

std::string describe(const Range& range) {
  if (range.most == never) return fmt::format("{} {}", range.excludes_least ? "above" : "at least", range.least);
  return fmt::format("{} {} and at most {}", range.excludes_least ? "above" : "at least", range.least, range.most);
}

}  // namespace

// One key on its way from the document to a typed value.
class Section::Entry {
 public:
  Entry(const Section& section, const std::string& key)
      : document_(*section.document_), key_(section.path_ + key), section_(section.path_) {
    const auto found = document_.values.find(lowercase(key_));
    if (found != document_.values.end()) value_ = &found->second;
  }

  bool takes_inner_lists = false;

  const CaseValue* given() const { return value_; }

  InputError error(const std::string& message) const {
    const auto table = document_.tables.find(lowercase(section_.substr(0, section_.size() - 1)));
    const std::string where =
        value_ != nullptr ? value_->where : (table != document_.tables.end() ? table->second : document_.path.string());
    return InputError(fmt::format("{}: {}: {}", where, key_, message));
  }

  // Declares the key and returns its items, or the fallback's, converted. `count` is 1 for a plain value.
  template <class T, class Convert>
  std::vector<T> read(std::size_t count, const std::optional<std::vector<CaseScalar>>& fallback, std::string_view unit,
                      const std::string& meaning, Convert convert) const {
    CaseValue result{key_, "", fallback.value_or(std::vector<CaseScalar>{}), count != 1};
    if (document_.is_blank) {
      const std::string shown = !fallback ? "required" : (fallback->empty() ? "" : to_toml(result));
      document_.declarations.push_back({without_indices(key_), std::string(unit), shown, meaning});
      if (!fallback) return std::vector<T>(count, T{1});
    }
    if (value_ == nullptr && !fallback) throw error(fmt::format("this key is missing. Add it: {}", meaning));
    const bool was_read = value_ != nullptr && value_->was_read;
    if (value_ != nullptr) {
      value_->was_read = true;
      if (!value_->inner_sizes.empty() && !takes_inner_lists) throw error("give no lists inside its list.");
      result.inner_sizes = value_->inner_sizes;
      if (count != any_count && (value_->items.size() != count || value_->is_list != result.is_list))
        throw error(count == 1 ? "give one value, not a list." : fmt::format("give a list of {} values.", count));
      result.items = value_->items;
    }
    std::vector<T> values;
    try {
      for (CaseScalar& item : result.items) values.push_back(convert(item));
    } catch (const InputError& cause) {
      throw error(cause.what());
    }
    if (!values.empty() && !was_read) document_.resolved.push_back(result);
    return values;
  }

  std::vector<double> numbers(std::size_t count, const std::optional<std::vector<CaseScalar>>& fallback,
                              const Dimension& dimension, const Range& range, const std::string& meaning) const {
    return read<double>(count, fallback, dimension.cgs, meaning, [&](CaseScalar& item) {
      const double value = to_number(item, dimension, range);
      item = value;
      return value;
    });
  }

  std::vector<std::int64_t> integers(std::size_t count, const std::optional<std::vector<CaseScalar>>& fallback,
                                     const Range& range, const std::string& meaning) const {
    return read<std::int64_t>(count, fallback, "", meaning, [&](CaseScalar& item) {
      const double value = to_number(item, dimension::none, range);
      if (!std::holds_alternative<std::int64_t>(item)) {
        if (value != std::floor(value) || std::abs(value) > 0x1p62) throw InputError("give a whole number.");
        item = static_cast<std::int64_t>(value);
      }
      return std::get<std::int64_t>(item);
    });
  }

 private:
  double to_number(const CaseScalar& item, const Dimension& dimension, const Range& range) const {
    if (std::holds_alternative<bool>(item)) throw InputError(fmt::format("give {}.", dimension.name));
    const auto* text = std::get_if<std::string>(&item);
    const auto* whole = std::get_if<std::int64_t>(&item);
    const double value = text != nullptr ? parse_quantity(*text, dimension)
                                         : (whole != nullptr ? static_cast<double>(*whole) : std::get<double>(item));
    if (!std::isfinite(value)) throw InputError("give a finite number.");
    if (value_ != nullptr &&
        (value < range.least || value > range.most || (range.excludes_least && value == range.least)))
      throw InputError(
          fmt::format("{} is out of range. Give a value {}.", excerpt(to_toml({"", "", {item}})), describe(range)));
    return value;
  }

  CaseDocument& document_;
  std::string key_;
  std::string section_;
  CaseValue* value_ = nullptr;
};

namespace {

using Items = std::vector<CaseScalar>;

bool to_flag(const CaseScalar& item) {
  if (!std::holds_alternative<bool>(item)) throw InputError("give true or false, without quotes.");
  return std::get<bool>(item);
}

int to_choice(CaseScalar& item, const std::vector<std::string>& options) {
  const auto* text = std::get_if<std::string>(&item);
  const std::string word = text == nullptr ? to_toml({"", "", {item}}) : lowercase(trimmed(*text));
  const auto found = std::find(options.begin(), options.end(), word);
  if (found == options.end())
    throw InputError(fmt::format("'{}' is not known.{} Choose from {}.", excerpt(word), suggestion(word, options),
                                 fmt::join(options, ", ")));
  item = word;
  return static_cast<int>(found - options.begin());
}

template <class T>
std::optional<Items> items_of(const std::optional<T>& fallback) {
  return fallback ? std::optional(Items{*fallback}) : std::nullopt;
}

template <class Item, class T>
std::optional<Items> items_of_vector(const std::optional<Vec3<T>>& v) {
  return v ? std::optional(Items{static_cast<Item>(v->x), static_cast<Item>(v->y), static_cast<Item>(v->z)})
           : std::nullopt;
}

}  // namespace

Section Section::section(const std::string& key) const { return {*document_, path_ + key + "."}; }

std::vector<Section> Section::sections(const std::string& key) const {
  if (const auto found = document_->values.find(lowercase(path_ + key)); found != document_->values.end())
    found->second.was_read = found->second.items.empty();
  check(document_->tables.count(lowercase(path_ + key)) == 0, key,
        fmt::format("write [[{}{}]], with double brackets.", path_, key));
  std::vector<Section> result;
  const std::size_t count = is_blank() ? 1 : document_->table_count(path_ + key);
  for (std::size_t n = 0; n < count; ++n) result.push_back(section(fmt::format("{}[{}]", key, n)));
  return result;
}

bool Section::is_blank() const { return document_->is_blank; }
bool Section::has(const std::string& key) const { return Entry(*this, key).given() != nullptr; }

bool Section::is_list(const std::string& key) const {
  const CaseValue* value = Entry(*this, key).given();
  return value != nullptr && value->is_list;
}

bool Section::is_word(const std::string& key, const std::string& word) const {
  const CaseValue* value = Entry(*this, key).given();
  const auto* text = value == nullptr || value->is_list ? nullptr : std::get_if<std::string>(value->items.data());
  return text != nullptr && lowercase(trimmed(*text)) == word && choice(key, {word}, "") == 0;
}

double Section::number(const std::string& key, const Dimension& dimension, std::optional<double> fallback,
                       const Range& range, const std::string& meaning) const {
  return Entry(*this, key).numbers(1, items_of(fallback), dimension, range, meaning)[0];
}

std::optional<double> Section::optional_number(const std::string& key, const Dimension& dimension, const Range& range,
                                               const std::string& meaning) const {
  const std::vector<double> values = Entry(*this, key).numbers(1, Items{}, dimension, range, meaning);
  return values.empty() ? std::nullopt : std::optional(values[0]);
}

std::vector<double> Section::numbers(const std::string& key, const Dimension& dimension, const Range& range,
                                     const std::string& meaning) const {
  return Entry(*this, key).numbers(any_count, Items{}, dimension, range, meaning);
}

Real3 Section::vector(const std::string& key, const Dimension& dimension, std::optional<Real3> fallback,
                      const std::string& meaning) const {
  const std::vector<double> v =
      Entry(*this, key).numbers(3, items_of_vector<double>(fallback), dimension, any_value, meaning);
  return {v[0], v[1], v[2]};
}

std::optional<Real3> Section::optional_vector(const std::string& key, const Dimension& dimension,
                                              const std::string& meaning) const {
  const std::vector<double> v = Entry(*this, key).numbers(3, Items{}, dimension, any_value, meaning);
  return v.empty() ? std::nullopt : std::optional(Real3{v[0], v[1], v[2]});
}

std::int64_t Section::integer(const std::string& key, std::optional<std::int64_t> fallback, const Range& range,
                              const std::string& meaning) const {
  return Entry(*this, key).integers(1, items_of(fallback), range, meaning)[0];
}

Int3 Section::integers(const std::string& key, std::optional<Int3> fallback, const Range& range,
                       const std::string& meaning) const {
  const std::vector<std::int64_t> v =
      Entry(*this, key).integers(3, items_of_vector<std::int64_t>(fallback), range, meaning);
  return {static_cast<int>(v[0]), static_cast<int>(v[1]), static_cast<int>(v[2])};
}

std::vector<std::int64_t> Section::integer_list(const std::string& key, const Range& range,
                                                const std::string& meaning) const {
  return Entry(*this, key).integers(any_count, Items{}, range, meaning);
}

bool Section::flag(const std::string& key, bool fallback, const std::string& meaning) const {
  return Entry(*this, key).read<bool>(1, Items{fallback}, "", meaning, to_flag)[0];
}

std::optional<bool> Section::optional_flag(const std::string& key, const std::string& meaning) const {
  const std::vector<bool> values = Entry(*this, key).read<bool>(1, Items{}, "", meaning, to_flag);
  return values.empty() ? std::nullopt : std::optional(values[0]);
}

int Section::choice(const std::string& key, const std::vector<std::string>& options, const std::string& meaning) const {
  return choices(key, options, 1, meaning)[0];
}

int Section::rare_choice(const std::string& key, const std::vector<std::string>& options,
                         const std::string& meaning) const {
  return is_blank() || has(key) ? choice(key, options, meaning) : 0;
}

void Section::supply(const std::string& key, const std::string& value, const std::string& where) const {
  if (!has(key)) document_->assign(path_ + key + "=" + value, where);
}

std::vector<int> Section::choices(const std::string& key, const std::vector<std::string>& options, std::size_t count,
                                  const std::string& meaning) const {
  const Entry entry(*this, key);
  const bool is_list = entry.given() != nullptr && entry.given()->is_list;
  const std::string listed = fmt::format("{}", fmt::join(options, ", "));
  std::vector<int> chosen =
      entry.read<int>(is_list ? count : 1, count == any_count ? Items{} : Items{options[0]}, "",
                      fmt::format("{} {} of: {}.", meaning, count == any_count ? "Any" : "One", listed),
                      [&](CaseScalar& item) { return to_choice(item, options); });
  if (count != any_count) chosen.resize(count, chosen[0]);
  return chosen;
}

std::vector<std::pair<int, int>> Section::choices_by_face(const std::string& key,
                                                          const std::vector<std::string>& options,
                                                          const std::string& meaning) const {
  std::vector<std::pair<int, int>> axes;
  Entry entry(*this, key);
  if (entry.given() == nullptr || entry.given()->inner_sizes.empty()) {
    for (const int both : choices(key, options, 3, meaning)) axes.emplace_back(both, both);
    return axes;
  }
  entry.takes_inner_lists = true;
  const std::vector<int> words =
      entry.read<int>(any_count, Items{}, "", meaning, [&](CaseScalar& item) { return to_choice(item, options); });
  std::size_t first = 0;
  for (const std::size_t size : entry.given()->inner_sizes) {
    if (entry.given()->inner_sizes.size() != 3 || (size != 0 && size != 2))
      throw entry.error("give a list of 3 values, each one word or a pair [lower face, upper face].");
    axes.emplace_back(words[first], words[first + size / 2]);
    first += 1 + size / 2;
  }
  return axes;
}

std::vector<std::string> Section::texts(const std::string& key, const std::string& meaning) const {
  return Entry(*this, key).read<std::string>(any_count, Items{}, "", meaning, [](const CaseScalar& item) {
    if (!std::holds_alternative<std::string>(item)) throw InputError("give a list of texts in quotes.");
    return std::get<std::string>(item);
  });
}

Notices& Section::notices() const { return document_->notices; }

std::optional<std::filesystem::path> Section::file(const std::string& key, const std::string& meaning) const {
  const Entry entry(*this, key);
  std::optional<std::filesystem::path> path;
  entry.read<int>(1, Items{}, "", meaning, [&](CaseScalar& item) {
    const auto* text = std::get_if<std::string>(&item);
    if (text == nullptr) throw InputError("give a path in quotes.");
    path = entry.given()->from_command_line ? std::filesystem::path(*text) : document_->path.parent_path() / *text;
    document_->files[path_ + key] = std::filesystem::absolute(*path);
    item = std::filesystem::absolute(*path).lexically_normal().string();
    return 0;
  });
  return path;
}

void Section::check(bool condition, const std::string& key, const std::string& message) const {
  if (!condition && !is_blank()) throw Entry(*this, key).error(message);
}

std::string quoted_for_case(const std::string& text) { return to_toml({"", "", {text}}); }

CaseFile::CaseFile() : document_(std::make_shared<CaseDocument>()) {}

CaseFile::CaseFile(const std::filesystem::path& path, const std::vector<std::string>& overrides)
    : CaseFile(read_bytes(path, "case file", max_case_bytes), path, overrides) {}

CaseFile::CaseFile(std::string text, const std::filesystem::path& path, const std::vector<std::string>& overrides)
    : document_(std::make_shared<CaseDocument>(std::move(text), path, overrides)) {}

void CaseFile::supply(const std::string& key, const std::string& value, const std::string& where) const {
  root().supply(key, value, where);
}

void CaseFile::take_from(const CaseFile& other, const std::function<bool(const std::string&)>& is_chosen) const {
  const auto replace = [&](auto& own, const auto& others, const char* suffix) {
    for (auto item = own.begin(); item != own.end();) item = is_chosen(item->first + suffix) ? own.erase(item) : ++item;
    for (const auto& item : others)
      if (is_chosen(item.first + suffix)) own.insert(item);
  };
  replace(document_->values, other.document_->values, "");
  replace(document_->tables, other.document_->tables, ".");
}

std::map<std::string, std::string> CaseFile::values() const {
  std::map<std::string, std::string> texts;
  for (const auto& [key, value] : document_->values) texts[value.key] = to_toml(value);
  return texts;
}

const std::vector<Declaration>& CaseFile::declarations() const { return document_->declarations; }

const std::map<std::string, std::filesystem::path>& CaseFile::files() const { return document_->files; }

void CaseFile::refuse_unknown_keys(const std::vector<Declaration>& known) const {
  std::vector<std::string> keys;
  keys.reserve(known.size());
  for (const Declaration& declaration : known) keys.push_back(declaration.key);
  const auto is_known = [&](const std::string& key) {
    return std::any_of(keys.begin(), keys.end(), [&](const std::string& other) {
      return (lowercase(other) + ".").rfind(without_indices(key) + ".", 0) == 0;
    });
  };
  const auto refuse = [&](const std::string& key, const std::string& where) {
    return InputError(fmt::format("{}: unknown key '{}'.{} 'bettong parameters' lists all keys.", where, excerpt(key),
                                  suggestion(without_indices(key), keys)));
  };
  for (const auto& [key, value] : document_->values)
    if (!is_known(key)) throw refuse(value.key, value.where);
  for (const auto& [key, where] : document_->tables)
    if (!is_known(key)) throw refuse(key, where);
}

void CaseFile::refuse_unread_keys() const {
  for (const auto& [key, value] : document_->values)
    if (!value.was_read)
      throw InputError(
          fmt::format("{}: {} has no meaning in this case. Remove it; 'bettong parameters' says where it applies.",
                      value.where, excerpt(value.key)));
}

std::string CaseFile::resolved(const std::vector<std::string>& carried) const {
  for (CaseValue& value : document_->resolved)
    if (std::find(carried.begin(), carried.end(), value.key) != carried.end()) value.items = {value.key};
  return document_->resolved_text();
}

}  // namespace bettong::io
