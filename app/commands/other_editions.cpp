#include "app/commands/other_editions.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <sstream>

#include "core/edition.hpp"
#include "core/error.hpp"

namespace bettong::app {

namespace {

namespace fs = std::filesystem;

std::string variable(const char* name, const std::string& fallback = "") {
  const char* value = std::getenv(name);
  return value != nullptr && *value != 0 ? value : fallback;
}

std::vector<char*> command_of(const fs::path& program, const std::vector<std::string>& arguments) {
  std::vector<char*> words = {const_cast<char*>(program.c_str())};
  for (const std::string& argument : arguments) words.push_back(const_cast<char*>(argument.c_str()));
  words.push_back(nullptr);
  return words;
}

// With a launcher's variables, a child would take itself for this rank.
std::vector<char*> environment_without_launcher() {
  const auto prefixes = {"OMPI_", "PMIX_", "PMI_", "PRTE_", "HYDRA_", "SLURM_"};
  std::vector<char*> kept;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const auto begins = [&](const char* prefix) { return std::strncmp(*entry, prefix, std::strlen(prefix)) == 0; };
    if (std::none_of(prefixes.begin(), prefixes.end(), begins)) kept.push_back(*entry);
  }
  kept.push_back(nullptr);
  return kept;
}

InputError cannot_start(const fs::path& program, int error) {
  return InputError(
      fmt::format("cannot start {}: {}. Install or build it again.", program.string(), std::strerror(error)));
}

}  // namespace

std::optional<fs::path> find_edition(int number) {
  std::error_code ignored;
  std::vector<fs::path> folders = {fs::read_symlink("/proc/self/exe", ignored).parent_path()};
  std::istringstream path(variable("PATH"));
  for (std::string folder; std::getline(path, folder, ':');) folders.emplace_back(folder);
  folders.emplace_back(
      variable("BETTONG_CACHE", variable("XDG_CACHE_HOME", variable("HOME") + "/.cache") + "/bettong") + "/bin");
  for (const fs::path& folder : folders)
    if (const fs::path program = folder / fmt::format("bettong-edition-{}", number); access(program.c_str(), X_OK) == 0)
      return program;
  return std::nullopt;
}

std::string how_to_get_edition(int number) {
  if (number > edition) return "Use a later Bettong.";
  return fmt::format(
      "Build it with `scripts/build --edition {0}` in a git checkout of Bettong, or put bettong-edition-{0} "
      "on the PATH, and try again.",
      number);
}

void become(const fs::path& program, const std::vector<std::string>& arguments) {
  execv(program.c_str(), command_of(program, arguments).data());
  throw cannot_start(program, errno);
}

int run_apart(const fs::path& program, const std::vector<std::string>& arguments, std::string* printed) {
  const std::unique_ptr<FILE, int (*)(FILE*)> output(printed != nullptr ? std::tmpfile() : nullptr, std::fclose);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (output) posix_spawn_file_actions_adddup2(&actions, fileno(output.get()), STDOUT_FILENO);
  pid_t child = 0;
  const int error = posix_spawnp(&child, program.c_str(), &actions, nullptr, command_of(program, arguments).data(),
                                 environment_without_launcher().data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw cannot_start(program, error);
  int status = 0;
  while (waitpid(child, &status, 0) < 0)
    if (errno != EINTR) throw cannot_start(program, errno);
  if (output && std::fseek(output.get(), 0, SEEK_SET) == 0)
    for (int c = std::fgetc(output.get()); c != EOF; c = std::fgetc(output.get())) *printed += static_cast<char>(c);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 2;
}

}  // namespace bettong::app
