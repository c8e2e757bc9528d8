#include "io/input/remarked_units.hpp"

#include <algorithm>
#include <cctype>

#include "io/input/text.hpp"

namespace bettong::io {

namespace {

constexpr auto nowhere = std::string_view::npos;

struct Known {
  const Dimension& dimension;
  const char *in_si, *word;  // the start of a word for such quantities
};

const Known known_dimensions[] = {{dimension::length, "m", "pos len coord dist"},
                                  {dimension::velocity, "m/s", "vel speed"},
                                  {dimension::mass, "kg", "mass"},
                                  {dimension::time, "s", "time age life"}};

struct Word {
  std::string text;   // in lower case
  bool follows_mark;  // such as a bracket, a colon or a comma
};

std::vector<Word> words_of(std::string_view line) {
  constexpr std::string_view gaps = " \t,;:=[]()<>|\"'";
  std::vector<Word> words;
  for (std::size_t end = 0, start = 0; (start = line.find_first_not_of(gaps, end)) != nowhere;) {
    const bool follows_mark = !trimmed(line.substr(end, start - end)).empty();
    end = std::min(line.find_first_of(gaps, start), line.size());
    std::string text = lowercase(line.substr(start, end - start));
    while (text.size() > 1 && (text.back() == '.' || (text.back() == '}' && text.find('{') == nowhere)))
      text.pop_back();
    words.push_back({text, follows_mark});
  }
  return words;
}

bool has_word_from(const std::vector<Word>& words, const std::string& start) {
  return std::any_of(words.begin(), words.end(), [&](const Word& word) { return word.text.rfind(start, 0) == 0; });
}

bool has_word(const std::vector<Word>& words, const std::string& text) {
  return std::any_of(words.begin(), words.end(), [&](const Word& word) { return word.text == text; });
}

bool speaks_of_units(const std::vector<Word>& words) {
  return std::any_of(words.begin(), words.end(), [](const Word& word) {
    const std::size_t at = word.text.find("unit");
    return at != nowhere && (at == 0 || std::isalpha(static_cast<unsigned char>(word.text[at - 1])) == 0);
  });
}

bool starts_with_digit(const std::string& text) { return text[0] >= '0' && text[0] <= '9'; }

// A unit whose name is an everyday word too.
bool is_everyday(const std::string& text) {
  return text.size() == 1 || text.rfind("sec", 0) == 0 || text.rfind("day", 0) == 0 || text.rfind("year", 0) == 0 ||
         text == "min" || text == "mo";
}

struct Mention {
  const Known* of;
  std::string text;
  double cgs;
  std::size_t words;
};

// The longest unit that starts at a word, with its factor.
std::optional<Mention> mention_at(const std::vector<Word>& words, std::size_t first) {
  std::optional<Mention> longest;
  std::string text;
  for (std::size_t n = first; n < std::min(first + 4, words.size()) && (n == first || !words[n].follows_mark); ++n) {
    text += (n > first ? " " : "") + words[n].text;
    for (const Known& known : known_dimensions)
      if (const std::optional<double> size = size_of_unit(text, known.dimension))
        longest = {&known, text, *size, n + 1 - first};
  }
  return longest;
}

// Whether a factor scales a unit, as in "in 1e10 Msun", or makes a quantity of it.
bool is_scale(const std::vector<Word>& words, std::size_t n) {
  const std::string& text = words[n].text;
  const bool is_power_of_ten = text.rfind("1e", 0) == 0 || text.rfind("10^", 0) == 0 || text.rfind("10*", 0) == 0 ||
                               (text.rfind("10", 0) == 0 && text.find_first_not_of('0', 1) == nowhere);
  return speaks_of_units(words) || (is_power_of_ten && (words[n].follows_mark || (n > 0 && words[n - 1].text == "in")));
}

struct Mentions {
  std::vector<Mention> list;
  bool fill_the_line = true;
};

Mentions mentions_in(const std::vector<Word>& words) {
  Mentions found;
  std::vector<bool> is_doubtful;
  for (std::size_t n = 0; n < words.size();) {
    const std::optional<Mention> mention = mention_at(words, n);
    if (mention && (!starts_with_digit(words[n].text) || is_scale(words, n))) {
      found.list.push_back(*mention);
      is_doubtful.push_back(is_everyday(mention->text) && (n == 0 || words[n - 1].text != "in") &&
                            !speaks_of_units(words) && !(words[n].follows_mark && words.size() <= 4));
    } else if (words[n].text.find_first_not_of("-01") != nowhere && words[n].text != "none") {
      found.fill_the_line = false;
    }
    n += mention ? mention->words : 1;
  }
  for (std::size_t n = found.list.size(); n > 0 && !found.fill_the_line; --n)
    if (is_doubtful[n - 1]) found.list.erase(found.list.begin() + static_cast<std::ptrdiff_t>(n - 1));
  for (const Known& known : known_dimensions) {
    if (has_word(words, "cgs")) found.list.push_back({&known, std::string(known.dimension.cgs), 1, 1});
    if (has_word(words, "si") || has_word(words, "mks"))
      found.list.push_back({&known, known.in_si, parse_unit(known.in_si, known.dimension), 1});
  }
  return found;
}

// The value of a key in one entry of a YAML list, in flow or block style.
std::string yaml_value(const std::string& entry, const std::string& key) {
  std::size_t at = entry.find(" " + key + ": ");
  if (at == nowhere) at = entry.find("{" + key + ": ");
  if (at == nowhere) return "";
  at += key.size() + 3;
  const bool is_flow = trimmed(entry).substr(0, 3) == "- {";
  std::string value;
  for (const char c : entry.substr(at, entry.find_first_of(is_flow ? ",}" : "\n", at) - at))
    if (c != '\'' && c != '"') value += c == '\n' ? ' ' : c;
  return std::string(trimmed(value));
}

}  // namespace

std::string ecsv_unit(const std::vector<Remark>& remarks, const std::string& column) {
  if (remarks.empty() || remarks[0].text.find("ECSV") == nowhere) return "";
  std::vector<std::string> entries;
  bool in_list = false;
  for (const Remark& remark : remarks) {
    const std::string_view text = remark.text.substr(remark.text[0] == ' ' ? 1 : 0);
    if (!text.empty() && text[0] != ' ' && text[0] != '-')
      in_list = text.rfind("datatype:", 0) == 0;
    else if (in_list && (entries.empty() || text.substr(0, 2) == "- "))
      entries.emplace_back(text);
    else if (in_list)
      entries.back() += "\n" + std::string(text);
  }
  for (const std::string& entry : entries)
    if (yaml_value(entry, "name") == column) return yaml_value(entry, "unit");
  return "";
}

std::vector<RemarkedUnit> remarked_units(const std::vector<Remark>& remarks, const Dimension& dimension,
                                         const std::vector<std::string>& names) {
  std::vector<RemarkedUnit> found;
  for (const Remark& remark : remarks) {
    const std::vector<Word> words = words_of(remark.text);
    const Mentions mentions = mentions_in(words);
    for (const Mention& mention : mentions.list) {
      if (mention.of->dimension.powers != dimension.powers) continue;
      bool is_declared = mentions.fill_the_line || speaks_of_units(words);
      for (const Word& start : words_of(mention.of->word))
        is_declared = is_declared || has_word_from(words, start.text);
      for (const std::string& name : names) is_declared = is_declared || has_word(words, name);
      found.push_back({mention.text, mention.cgs, remark.line, is_declared});
    }
  }
  return found;
}

bool holds_only_units(const Remark& remark) { return mentions_in(words_of(remark.text)).fill_the_line; }

std::optional<Remark> remark_of_unknown_units(const std::vector<Remark>& remarks) {
  for (const Remark& remark : remarks) {
    const std::vector<Word> words = words_of(remark.text);
    const bool heads_a_list =
        words.size() == 1 && &remark != &remarks.back() && !mentions_in(words_of((&remark + 1)->text)).list.empty();
    const auto is_unreadable = [](const Word& word) {  // such as kpc/h
      const std::size_t size = word.text.size();
      return size > 3 && word.text.substr(size - 2) == "/h" && starts_with_unit(word.text);
    };
    const bool is_logarithmic =
        (has_word(words, "log") || has_word(words, "log10")) && !mentions_in(words).list.empty();
    if (is_logarithmic || std::any_of(words.begin(), words.end(), is_unreadable) ||
        (speaks_of_units(words) && !heads_a_list && mentions_in(words).list.empty()))
      return remark;
  }
  return std::nullopt;
}

}  // namespace bettong::io
