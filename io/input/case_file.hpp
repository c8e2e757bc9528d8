// A case file as typed, checked values. The call that reads a key also declares it: on a blank case the same code
// lists every key with its unit, default and meaning.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/state.hpp"
#include "io/input/text.hpp"
#include "io/input/units.hpp"

namespace bettong::io {

struct Declaration {
  std::string key;  // such as mesh.block
  std::string unit;
  std::string fallback;
  std::string meaning;
};

// The values that a number may take.
struct Range {
  double least = -never;
  double most = never;
  bool excludes_least = false;
};
constexpr Range any_value{};
constexpr Range positive{0, never, true};
constexpr Range not_negative{0, never};

// Stands for the default of a key that has none.
constexpr std::nullopt_t required = std::nullopt;

struct CaseDocument;

// One table of a case. Its readers throw InputError with the file, the line and the key.
class Section {
 public:
  Section section(const std::string& key) const;
  std::vector<Section> sections(const std::string& key) const;  // [[key]]

  bool has(const std::string& key) const;
  bool is_list(const std::string& key) const;

  // Whether the key holds this word, where it usually holds a number.
  bool is_word(const std::string& key, const std::string& word) const;

  double number(const std::string& key, const Dimension& dimension, std::optional<double> fallback, const Range& range,
                const std::string& meaning) const;
  std::optional<double> optional_number(const std::string& key, const Dimension& dimension, const Range& range,
                                        const std::string& meaning) const;
  std::vector<double> numbers(const std::string& key, const Dimension& dimension, const Range& range,
                              const std::string& meaning) const;
  Real3 vector(const std::string& key, const Dimension& dimension, std::optional<Real3> fallback,
               const std::string& meaning) const;
  std::optional<Real3> optional_vector(const std::string& key, const Dimension& dimension,
                                       const std::string& meaning) const;
  std::int64_t integer(const std::string& key, std::optional<std::int64_t> fallback, const Range& range,
                       const std::string& meaning) const;
  Int3 integers(const std::string& key, std::optional<Int3> fallback, const Range& range,
                const std::string& meaning) const;
  std::vector<std::int64_t> integer_list(const std::string& key, const Range& range, const std::string& meaning) const;
  bool flag(const std::string& key, bool fallback, const std::string& meaning) const;
  std::optional<bool> optional_flag(const std::string& key, const std::string& meaning) const;

  // The place of the chosen word among the options. The first is the default.
  int choice(const std::string& key, const std::vector<std::string>& options, const std::string& meaning) const;
  // The same, but left out of the resolved case unless it is given, so that runs from before the key show no change.
  int rare_choice(const std::string& key, const std::vector<std::string>& options, const std::string& meaning) const;
  std::vector<int> choices(const std::string& key, const std::vector<std::string>& options, std::size_t count,
                           const std::string& meaning) const;  // one word for all, or `count` of them; 0: any list

  // For each axis, the words of its lower and upper face: one for all, one per axis, or a pair for any axis.
  std::vector<std::pair<int, int>> choices_by_face(const std::string& key, const std::vector<std::string>& options,
                                                   const std::string& meaning) const;

  std::vector<std::string> texts(const std::string& key, const std::string& meaning) const;  // a list of any length

  // A path relative to the case, or to the working folder if it was set on the command line.
  std::optional<std::filesystem::path> file(const std::string& key, const std::string& meaning) const;

  // As CaseFile::supply, for a key of this table.
  void supply(const std::string& key, const std::string& value, const std::string& where) const;

  // Throws unless the condition holds. On a blank case it does nothing.
  void check(bool condition, const std::string& key, const std::string& message) const;

  bool is_blank() const;

  Notices& notices() const;  // of the whole case

 private:
  friend class CaseFile;
  class Entry;

  Section(CaseDocument& document, std::string path) : document_(&document), path_(std::move(path)) {}

  CaseDocument* document_;
  std::string path_;  // empty, or such as "mesh.refine[0]."
};

// A text in quotes, as a case or --set takes it.
std::string quoted_for_case(const std::string& text);

class CaseFile {
 public:
  CaseFile();  // blank

  // `overrides` are key=value, as after --set.
  CaseFile(const std::filesystem::path& path, const std::vector<std::string>& overrides);
  CaseFile(std::string text, const std::filesystem::path& path, const std::vector<std::string>& overrides);

  Section root() const { return {*document_, ""}; }

  // Gives a key that the case lacks a value, as TOML. `where` names its source in errors.
  void supply(const std::string& key, const std::string& value, const std::string& where) const;

  // Replaces all the chosen keys, given in lower case, by those of another case.
  void take_from(const CaseFile& other, const std::function<bool(const std::string& key)>& is_chosen) const;

  // As TOML, by key, whether they have been read or not.
  std::map<std::string, std::string> values() const;

  // Of the keys read so far.
  const std::vector<Declaration>& declarations() const;
  const std::map<std::string, std::filesystem::path>& files() const;  // absolute

  void refuse_unknown_keys(const std::vector<Declaration>& known) const;
  void refuse_unread_keys() const;

  // A case with every value that was read, in cgs, defaults included.
  // Each of the `carried` keys names a file beside the case, called like the key.
  std::string resolved(const std::vector<std::string>& carried = {}) const;

 private:
  std::shared_ptr<CaseDocument> document_;
};

}  // namespace bettong::io
