#include "app/run/step_log.hpp"

#include <fstream>

namespace bettong::app {

StepLog::StepLog(const std::filesystem::path& path, const std::string& header, std::int64_t last_step) {
  std::ifstream old(path);
  std::string line, text = header + "\n";
  std::string padding;  // for the columns that this release has added
  if (std::getline(old, line) && header.rfind(line + ",", 0) == 0) {
    for (const char c : header.substr(line.size())) padding += c == ',' ? ",nan" : "";
  } else if (old && line != header) {
    // Another release or case chose other columns, so its rows stay in a file of their own.
    std::filesystem::rename(
        path, path.parent_path() / (path.stem().string() + "-until-" + std::to_string(last_step) + ".csv"));
    old.close();
  }
  while (std::getline(old, line) && !old.eof() && std::strtoll(line.c_str(), nullptr, 10) <= last_step) {
    text += line + padding + "\n";
  }
  io::replace_file(path, text);
  file_.emplace(path, io::BinaryFile::Mode::write);
  size_ = text.size();
}

void StepLog::append(std::int64_t step, const std::string& rest_of_row) {
  const std::string row = std::to_string(step) + "," + rest_of_row + "\n";
  file_->write(size_, row);
  size_ += row.size();
}

}  // namespace bettong::app
