#include "app/commands/first_parting.hpp"

#include <fstream>
#include <sstream>

namespace bettong::app {
namespace {

class DigestLog {
 public:
  explicit DigestLog(const RunFolder& folder) : file_(folder.digests()) {
    advance();
    names = row;
    advance();
  }

  void advance() {
    row.clear();
    std::string line;
    std::getline(file_, line);
    std::istringstream cells(line);
    for (std::string cell; std::getline(cells, cell, ',');) row.push_back(cell);
  }

  bool has_row() const { return row.size() == names.size() && row.size() > 2; }
  std::int64_t step() const { return std::strtoll(row[0].c_str(), nullptr, 10); }

  std::vector<std::string> names, row;

 private:
  std::ifstream file_;
};

}  // namespace

std::optional<Parting> first_parting(const RunFolder& a, const RunFolder& b) {
  DigestLog logs[] = {DigestLog(a), DigestLog(b)};
  if (logs[0].names != logs[1].names) return std::nullopt;
  while (logs[0].has_row() && logs[1].has_row()) {
    // A restart into a new folder begins later, with a row that the whole run lacks.
    const auto place = [](const DigestLog& log) { return std::pair(log.step(), log.row[1] == "start"); };
    if (place(logs[0]) != place(logs[1])) {
      logs[place(logs[0]) < place(logs[1]) ? 0 : 1].advance();
      continue;
    }
    Parting parting{
        logs[0].step(), logs[0].row[1] + (logs[0].row[1] == logs[1].row[1] ? "" : " or " + logs[1].row[1]), {}};
    for (std::size_t n = 2; n < logs[0].names.size(); ++n)
      if (logs[0].row[n] != logs[1].row[n]) parting.fields.push_back(logs[0].names[n]);
    if (!parting.fields.empty()) return parting;
    for (DigestLog& log : logs) log.advance();
  }
  return std::nullopt;
}

}  // namespace bettong::app
