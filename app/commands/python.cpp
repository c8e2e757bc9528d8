// `bettong verify`, `study`, `plot` and `convert` are written in Python, in reports/.
#include <unistd.h>

#include <cstdlib>

#include "app/build_info.hpp"
#include "app/commands.hpp"
#include "core/error.hpp"

namespace bettong::app {
namespace {

namespace fs = std::filesystem;

// The python3 on the PATH may lack the packages that the system's has, and the reverse.
std::string find_python(const std::string& needed) {
  if (const char* chosen = std::getenv("BETTONG_PYTHON")) return chosen;
  const std::string probe =
      " -c 'import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, sys.argv[1:])))' tomllib " + needed +
      " 2>/dev/null";
  for (std::string python : {"python3", "/usr/bin/python3"})
    if (std::system((python + probe).c_str()) == 0) return python;
  throw InputError("this command needs Python 3.11 with these packages: " + needed +
                   ". Install them, or name such a Python in BETTONG_PYTHON.");
}

}  // namespace

int python_command(const std::string& module, const std::vector<std::string>& arguments) {
  const fs::path program = fs::read_symlink("/proc/self/exe");
  fs::path reports = program.parent_path().parent_path() / "share/bettong/reports";
  if (!fs::exists(reports)) reports = fs::path(build_info::source_folder) / "reports";
  if (!fs::exists(reports))
    throw InputError("share/bettong/reports is missing beside this program. Install Bettong again.");
  setenv("BETTONG", program.c_str(), 1);
  setenv("PYTHONDONTWRITEBYTECODE", "1", 1);

  std::vector<std::string> words = {
      find_python(module == "convert" ? "numpy yt" : "numpy matplotlib jinja2"), "-c",
      "import runpy, sys; sys.path[0] = sys.argv.pop(1); runpy.run_module(sys.argv.pop(1), run_name='__main__')",
      reports.string(), "bettong_verify." + module};
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t n = 0; n < words.size(); ++n) pointers[n] = words[n].data();
  execvp(pointers[0], pointers.data());
  throw InputError("cannot start " + words[0] + ". Check BETTONG_PYTHON.");
}

}  // namespace bettong::app
