#include <CLI/CLI.hpp>
#include <iostream>

#include "app/build_info.hpp"
#include "app/commands.hpp"
#include "core/error.hpp"

namespace bettong::app {
namespace {

constexpr int failed = 1;
constexpr int bad_input = 2;

void complain(const std::string& message) { std::cerr << "bettong: " + message + "\n"; }

// One message ends all ranks, also where only some of them met the error.
int with_ranks(const std::function<int(const gpu::MpiRanks&)>& command) {
  const gpu::MpiRanks ranks;
  try {
    return command(ranks);
  } catch (const std::exception& error) {
    const int status = dynamic_cast<const InputError*>(&error) != nullptr ? bad_input : failed;
    const bool is_shared = ranks.all_arrive();
    const bool is_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
    if (ranks.is_root() || !is_shared) complain(is_memory ? "out of memory. Use more nodes or a smaller mesh." : error.what());
    if (!is_shared) gpu::MpiRanks::abort(status);
    return status;
  }
}

template <class T>
void add_optional(CLI::App& command, const std::string& name, std::optional<T>& target, const std::string& help) {
  command.add_option_function<T>(name, [&target](const T& value) { target = value; }, help)->check(CLI::NonNegativeNumber);
}

void add_run(CLI::App& app, RunOptions& options, int& status) {
  CLI::App& run = *app.add_subcommand("run", "Run a case. Ranks come from mpirun, threads from OMP_NUM_THREADS.");
  run.add_option("case", options.case_path, "The case file")->required();
  run.add_option("-o,--output", options.output, "The folder to write to; by default output/NAME");
  run.add_option("--set", options.overrides, "Change a key of the case: key=value")->allow_extra_args(false);
  run.add_option("--engine", options.engine, "The engine")->check(CLI::IsMember({"kokkos", "reference"}))->capture_default_str();
  run.add_option("--restart", options.restart, "Continue from a snapshot, or from the 'latest' whole one in the folder");
  run.add_flag("--overwrite", options.overwrite, "Replace a run that the folder holds");
  run.callback([&] { status = with_ranks([&](const gpu::MpiRanks& ranks) { return run_command(options, ranks); }); });
}

void add_diff(CLI::App& app, DiffOptions& options, int& status) {
  CLI::App& diff = *app.add_subcommand("diff", "Compare two snapshots or runs. Exit 0: the same; 1: different; 2: trouble.");
  diff.add_option("A", options.a, "A plotfile, or the folder of a run")->required();
  diff.add_option("B", options.b, "Likewise")->required();
  diff.add_option("--fields", options.compare.fields, "Only these fields, and no particles: a,b")->delimiter(',')->allow_extra_args(false);
  diff.add_option_function<std::vector<std::string>>(
          "--map",
          [&](const std::vector<std::string>& pairs) {
            for (const std::string& pair : pairs) {
              const std::size_t equals = pair.find('=');
              if (equals == std::string::npos) throw CLI::ValidationError("--map", "expected NAME_IN_A=NAME_IN_B");
              options.compare.renames[pair.substr(0, equals)] = pair.substr(equals + 1);
            }
          },
          "Pair up two names: NAME_IN_A=NAME_IN_B")
      ->delimiter(',')
      ->allow_extra_args(false);
  add_optional(diff, "--atol", options.compare.tolerance.absolute, "Accept this absolute difference");
  add_optional(diff, "--rtol", options.compare.tolerance.relative, "Accept this difference relative to the larger value");
  add_optional(diff, "--ulps", options.compare.tolerance.ulps, "Accept this many units in the last place");
  diff.add_flag("--json", options.json, "Print JSON");
  diff.callback([&] { status = diff_command(options); });
}

}  // namespace

int run_command_line(int argc, char** argv) {
  CLI::App app("Gas, gravity, sinks, stars and supernovae, with the same bits on any layout.", "bettong");
  app.set_version_flag("--version", build_info::version);
  app.require_subcommand(1);
  int status = 0;
  RunOptions run;
  DiffOptions diff;
  bool markdown = false;
  add_run(app, run, status);
  add_diff(app, diff, status);
  app.add_subcommand("info", "Show the version, back end and flags, and check the arithmetic.")->callback([&] {
    status = with_ranks(info_command);
  });
  app.add_subcommand("parameters", "List every key of a case.")
      ->callback([&] { status = parameters_command(markdown); })
      ->add_flag("--markdown", markdown, "As a page of the manual");

  try {
    app.parse(argc, argv);
    return status;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    return with_ranks([&](const gpu::MpiRanks&) -> int { throw InputError(std::string(error.what()) + ". See 'bettong --help'."); });
  } catch (const std::exception& error) {
    complain(error.what());
    return bad_input;
  }
}

}  // namespace bettong::app
