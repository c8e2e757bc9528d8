// The root rank's standard output. On a terminal the progress line rewrites itself; in a log it comes now and then.
#pragma once

#include <unistd.h>

#include <iostream>

#include "app/run/stopwatch.hpp"
#include "core/communicator.hpp"

namespace bettong::app {

class Console {
 public:
  explicit Console(const Communicator& ranks) : speaks_(ranks.is_root()) {}
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { end_progress(); }

  void line(const std::string& text) {
    end_progress();
    if (speaks_) std::cout << text << std::endl;
  }

  void notices(const std::vector<std::string>& texts) {
    for (const std::string& text : texts) line("notice: " + text);
  }

  void warning(const std::string& text) {
    end_progress();
    if (speaks_) std::cerr << "warning: " + text + "\n";
  }

  bool wants_progress() const {
    return speaks_ && (!has_shown_ || since_progress_.seconds() > (is_terminal_ ? 0.5 : 10));
  }

  void progress(const std::string& text) {
    if (!speaks_) return;
    std::cout << (is_terminal_ ? "\r" + text + "\033[K" : text + "\n") << std::flush;
    line_is_open_ = is_terminal_;
    has_shown_ = true;
    since_progress_ = {};
  }

 private:
  void end_progress() {
    if (line_is_open_) std::cout << std::endl;
    line_is_open_ = false;
  }

  bool speaks_;
  bool is_terminal_ = isatty(STDOUT_FILENO) != 0;
  bool line_is_open_ = false;
  bool has_shown_ = false;
  Stopwatch since_progress_;
};

}  // namespace bettong::app
