// `bettong verify`, `study`, `plot` and `convert` are written in Python, in reports/.
#include "app/commands/python.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdlib>

#include "app/build_info.hpp"
#include "app/commands.hpp"
#include "app/commands/other_editions.hpp"
#include "core/error.hpp"

namespace bettong::app {
namespace {

namespace fs = std::filesystem;

// The python3 on the PATH may lack the packages that the system's has, and the reverse. Only some formats of other
// codes need the `wanted` ones.
std::string find_python(const std::string& needed, const std::string& wanted) {
  if (const char* chosen = std::getenv("BETTONG_PYTHON")) return chosen;
  for (const std::string& packages : {needed + wanted, needed})
    for (std::string python : {"python3", "/usr/bin/python3"}) {
      const std::string probe = fmt::format(
          "{} -c 'import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, sys.argv[1:])))' tomllib {} "
          "2>/dev/null",
          python, packages);
      if (std::system(probe.c_str()) == 0) return python;
    }
  throw InputError("this command needs Python 3.11 with these packages: " + needed +
                   ". Install them, or name such a Python in BETTONG_PYTHON.");
}

struct PythonCall {
  std::string program;
  std::vector<std::string> arguments;
};

PythonCall prepare(const std::string& module, const std::vector<std::string>& arguments) {
  const fs::path program = fs::read_symlink("/proc/self/exe");
  fs::path reports = program.parent_path().parent_path() / "share/bettong/reports";
  if (!fs::exists(reports)) reports = fs::path(build_info::source_folder) / "reports";
  if (!fs::exists(reports))
    throw InputError("share/bettong/reports is missing beside this program. Install Bettong again.");
  setenv("BETTONG", program.c_str(), 1);
  setenv("PYTHONDONTWRITEBYTECODE", "1", 1);

  const bool only_reads = module == "convert" || module == "foreign.for_program";
  PythonCall call{
      find_python(only_reads ? "numpy" : "numpy matplotlib jinja2", only_reads || module == "verify" ? " h5py yt" : ""),
      {"-c", "import runpy, sys; sys.path[0] = sys.argv.pop(1); runpy.run_module(sys.argv.pop(1), run_name='__main__')",
       reports.string(), "bettong_verify." + module}};
  call.arguments.insert(call.arguments.end(), arguments.begin(), arguments.end());
  return call;
}

}  // namespace

int python_command(const std::string& module, const std::vector<std::string>& arguments) {
  PythonCall call = prepare(module, arguments);
  std::vector<char*> pointers = {call.program.data()};
  for (std::string& word : call.arguments) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  execvp(pointers[0], pointers.data());
  throw InputError("cannot start " + call.program + ". Check BETTONG_PYTHON.");
}

std::string call_python(const std::string& module, const std::vector<std::string>& arguments) {
  const PythonCall call = prepare(module, arguments);
  std::string printed;
  if (run_apart(call.program, call.arguments, &printed) != 0)
    throw InputError(printed.empty() ? call.program + " failed. Check BETTONG_PYTHON."
                                     : printed.substr(0, printed.size() - 1));
  return printed;
}

}  // namespace bettong::app
