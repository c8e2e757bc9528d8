// Words of a command that a message prints, so that a user can paste it.
#pragma once

#include <filesystem>
#include <string>

namespace bettong::app {

// Quoted where a shell needs that, and never mistaken for an option.
inline std::string for_shell(const std::filesystem::path& path) {
  std::string word = path.string().rfind('-', 0) == 0 ? "./" + path.string() : path.string();
  if (word.find_first_not_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./") == std::string::npos)
    return word;
  std::string text = "'";
  for (const char c : word) text += c == '\'' ? "'\\''" : std::string(1, c);
  return text + "'";
}

}  // namespace bettong::app
