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
    if (ranks.is_root() || !is_shared)
      complain(is_memory ? "out of memory. Use more nodes or a smaller mesh." : error.what());
    if (!is_shared) gpu::MpiRanks::abort(status);
    return status;
  }
}

template <class T>
void add_optional(CLI::App& command, const std::string& name, std::optional<T>& target, const std::string& help,
                  const CLI::Validator& range = CLI::NonNegativeNumber) {
  command
      .add_option_function<T>(
          name, [&target](const T& value) { target = value; }, help)
      ->check(range);
}

void add_engine(CLI::App& command, std::string& engine) {
  command.add_option("--engine", engine, "The engine")
      ->check(CLI::IsMember({"kokkos", "reference"}))
      ->capture_default_str();
}

void add_run(CLI::App& app, RunOptions& options, int& status) {
  CLI::App& run = *app.add_subcommand("run", "Run a case. Ranks come from mpirun, threads from OMP_NUM_THREADS.");
  run.add_option("case", options.case_path, "The case file")->required();
  run.add_option("-o,--output", options.output, "The folder to write to; by default output/NAME");
  run.add_option("--set", options.overrides, "Change a key of the case: key=value")->allow_extra_args(false);
  add_engine(run, options.engine);
  run.add_option("--restart", options.restart,
                 "Continue from a snapshot, or from the 'latest' whole one in the folder");
  run.add_flag("--overwrite", options.overwrite, "Replace a run that the folder holds");
  run.add_flag("--dry-run", options.dry_run, "Check the case and estimate its memory; write nothing");
  const CLI::Option* prints = run.add_flag("--print-case", "Print the case in cgs, with its defaults; run nothing");
  run.callback([&, prints] {
    status = prints->count() > 0 ? print_case_command(options)
                                 : with_ranks([&](const gpu::MpiRanks& ranks) { return run_command(options, ranks); });
  });
}

void add_reproduce(CLI::App& app, ReproduceOptions& options, int& status) {
  CLI::App& reproduce =
      *app.add_subcommand("reproduce", "Repeat a run or an archive, and confirm its digests. Exit 1: one differs.");
  reproduce.add_option("run", options.run, "The folder of a run, or its archive")->required();
  reproduce.add_option("--from", options.from,
                       "The step or name of the snapshot to start from, or 'start'; by default the first");
  reproduce.add_option("--to", options.to, "Likewise to end at; by default the last");
  add_engine(reproduce, options.engine);
  reproduce.callback([&] {
    hand_over_older_run(options);
    status = with_ranks([&](const gpu::MpiRanks& ranks) { return reproduce_command(options, ranks); });
  });
}

void add_archive(CLI::App& app, ArchiveOptions& options, int& status) {
  CLI::App& archive = *app.add_subcommand("archive", "Pack a run into one file from which a referee can repeat it.");
  archive.add_option("run", options.run, "The folder of a run")->required();
  archive.add_option("-o,--output", options.output, "The file to write; by default NAME.tar.gz");
  archive.add_flag("--snapshots{all}", options.snapshots, "Add all snapshots, or with --snapshots=last the last one")
      ->check(CLI::IsMember({"none", "last", "all"}));
  archive.callback(
      [&] { status = with_ranks([&](const gpu::MpiRanks& ranks) { return archive_command(options, ranks); }); });
}

void add_audit(CLI::App& app, AuditOptions& options, int& status) {
  CLI::App& audit = *app.add_subcommand(
      "audit", "Check a finished run and write a page for a referee, or replay a mismatch. Exit 1: a check failed.");
  audit.add_option("path", options.path, "The folder of a run, or the file that a mismatch left")->required();
  audit.add_option("-o,--output", options.output, "The page to write; by default audit.html in the run's folder");
  audit.add_option("--blocks", options.blocks, "Parts of each snapshot that go through both engines")
      ->check(CLI::Range(0, 100000))
      ->capture_default_str();
  audit.callback(
      [&] { status = with_ranks([&](const gpu::MpiRanks& ranks) { return audit_command(options, ranks); }); });
}

void add_diff(CLI::App& app, DiffOptions& options, int& status) {
  CLI::App& diff =
      *app.add_subcommand("diff", "Compare two snapshots or runs. Exit 0: the same; 1: different; 2: trouble.");
  diff.add_option("A", options.a, "The folder of a run, or the output of any code")->required();
  diff.add_option("B", options.b, "Likewise")->required();
  diff.add_option("--fields", options.compare.fields, "Only these fields and particle sets: a,b")
      ->delimiter(',')
      ->allow_extra_args(false);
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
  add_optional(diff, "--rtol", options.compare.tolerance.relative,
               "Accept this difference relative to the larger value");
  add_optional(diff, "--ulps", options.compare.tolerance.ulps, "Accept this many units in the last place");
  add_optional(diff, "--tolerance", options.compare.norm_limit,
               "Accept this relative norm of each field's difference, on any two meshes of one domain");
  diff.add_option_function<std::string>(
          "--norm",
          [&](const std::string& name) {
            options.compare.norm = name == "l1" ? io::Norm::l1 : (name == "l2" ? io::Norm::l2 : io::Norm::linf);
          },
          "Which norm that is; by default l1")
      ->transform(CLI::IsMember({"l1", "l2", "linf"}, CLI::ignore_case));
  add_optional(diff, "--gamma", options.gamma, "Of a file that has a pressure; by default the other file's",
               CLI::Range(1.000001, 3.0));
  diff.add_flag("--json", options.json, "Print JSON");
  diff.callback([&] { status = diff_command(options); });
}

void add_solution_options(CLI::App& command, SolutionOptions& options) {
  const auto add = [&](const std::string& name, auto& value, const std::string& help) {
    return command.add_option(name, value, help)->capture_default_str();
  };
  add_optional(command, "--time", options.time, "The solution's time; by default the snapshot's");
  command.add_option_function<double>(
      "--from", [&](const double& x) { options.from = x; }, "The least distance or radius");
  command.add_option_function<double>(
      "--to", [&](const double& x) { options.to = x; }, "The largest distance or radius");
  add("--gamma", options.gamma,
      "riemann, sedov, wave: the ratio of specific heats; 1 is isothermal. A file's own comes before this default")
      ->check(CLI::Range(1.0, 3.0))
      ->each([&](const std::string&) { options.has_gamma = true; });
  add_optional(command, "--density", options.density, "The undisturbed density: 1, or 1e-25 for bondi",
               CLI::PositiveNumber);
  add("--energy", options.energy, "sedov: the energy of the whole sphere")->check(CLI::PositiveNumber);
  add_optional(command, "--sound-speed", options.sound_speed, "1 for wave, 2e4 for shu and bondi", CLI::PositiveNumber);
  add("--mass", options.mass, "bondi: the central mass")->check(CLI::PositiveNumber);
  add("--age", options.age, "shu: the time since the collapse began, at the run's time 0")
      ->check(CLI::NonNegativeNumber);
  add("--amplitude", options.amplitude, "wave: the relative swing of the density");
  add("--wavelength", options.wavelength, "wave: its wavelength")->check(CLI::PositiveNumber);
  add("--left", options.left, "riemann: density,velocity,pressure")->delimiter(',')->expected(3);
  add("--right", options.right, "riemann: likewise")->delimiter(',')->expected(3);
}

void add_solutions(CLI::App& app, SolutionOptions& options, CheckOptions& checked, int& status) {
  const CLI::IsMember names({"riemann", "sod", "sedov", "wave", "shu", "bondi", "ryu_jones"}, CLI::ignore_case);
  CLI::App& exact = *app.add_subcommand("exact", "Print an exact solution as CSV.");
  exact.add_option("name", options.name, "The solution")->required()->transform(names);
  exact.add_option("--points", options.points, "The number of rows")
      ->check(CLI::Range(2, 10'000'000))
      ->capture_default_str();
  add_solution_options(exact, options);
  exact.callback([&] { status = exact_command(options); });

  CLI::App& check =
      *app.add_subcommand("check", "Give any code's errors against an exact solution. Exit 1: above --tolerance.");
  check
      .add_option("outputs", checked.outputs, "The folder of a run, or the output of any code; several give the order")
      ->required();
  check.add_option("--against", options.name, "The solution")->required()->transform(names);
  check.add_option("--origin", options.origin, "The centre or the jump: x,y,z")->delimiter(',')->expected(3);
  check.add_option("--direction", options.direction, "Of a planar solution: x,y,z")
      ->delimiter(',')
      ->expected(3)
      ->capture_default_str();
  check.add_option("--across", options.across, "ryu_jones: the direction of its y; by default the next axis")
      ->delimiter(',')
      ->expected(3);
  add_optional(check, "--tolerance", checked.tolerance,
               "Fail if a variable's relative L1 error on the finest mesh is larger");
  check.add_option("--plot", checked.figure, "Draw the comparison in this file, such as check.png");
  check.add_flag("--json", checked.json, "Print JSON");
  add_solution_options(check, options);
  check.callback([&] { status = check_command(checked, options); });
}

void add_vectors(CLI::App& app, VectorsOptions& options, int& status) {
  CLI::App& vectors = *app.add_subcommand(
      "vectors", "Write test vectors for the five steps and for exact sums, or judge your results.");
  vectors.add_option("-o,--output", options.folder, "The folder to write to; by default vectors");
  vectors.add_option("--preset", options.preset, "Whose supernovae and accretion: bettong, paper or quokka");
  vectors.add_option("--set", options.overrides, "A key of supernova, sink, star_formation, winds or jets: key=value")
      ->allow_extra_args(false);
  vectors.add_option("--check", options.results,
                     "Judge this file or folder, and name the first step that differs. Exit 1: one does.");
  vectors.add_option("--tolerance", options.tolerance, "Of a difference, over the largest change that its step makes")
      ->check(CLI::NonNegativeNumber)
      ->capture_default_str();
  vectors.callback([&] { status = vectors_command(options); });
}

}  // namespace

int run_command_line(int argc, char** argv) {
  CLI::App app("Gas, gravity, sinks, stars and supernovae, with the same bits on any layout.", "bettong");
  app.set_version_flag("--version", build_info::version);
  app.require_subcommand(1);
  int status = 0;
  RunOptions run;
  DiffOptions diff;
  SolutionOptions solution;
  std::filesystem::path snapshot;
  CheckOptions check;
  bool markdown = false;
  add_run(app, run, status);
  ReproduceOptions reproduce;
  add_reproduce(app, reproduce, status);
  AuditOptions audit;
  add_audit(app, audit, status);
  ArchiveOptions archive;
  add_archive(app, archive, status);
  add_diff(app, diff, status);
  const std::string python_commands[] = {
      app.add_subcommand("verify", "Put Bettong or another code through the suites, and write a report.")->get_name(),
      app.add_subcommand("convert", "Turn the output of another code into a plotfile.")->get_name(),
      app.add_subcommand("study", "Run a case at several resolutions, and give its results error bars.")->get_name(),
      app.add_subcommand("plot", "Draw maps, profiles, distributions, histories or a movie of runs.")->get_name()};
  VectorsOptions vectors;
  add_vectors(app, vectors, status);
  int cells = 20000;
  app.add_subcommand("rounding-study", "Print, as CSV, how often the order of terms changes a sum in rounded mode.")
      ->callback([&] { status = rounding_command(cells); })
      ->add_option("--cells", cells, "Trials per row")
      ->check(CLI::Range(1, 10'000'000))
      ->capture_default_str();
  add_solutions(app, solution, check, status);
  app.add_subcommand("table", "Print a text table of gas as JSON, in cgs.")
      ->group("")
      ->callback([&] { status = table_command(snapshot); })
      ->add_option("file", snapshot)
      ->required();
  std::filesystem::path finer;
  CLI::App& resample =
      *app.add_subcommand("resample", "Write a snapshot with twice the resolution and eight times the particles.");
  resample.add_option("snapshot", snapshot, "The snapshot to start from")->required();
  resample.add_option("new", finer, "The snapshot to write")->required();
  resample.callback([&] {
    status = with_ranks([&](const gpu::MpiRanks& ranks) { return resample_command(snapshot, finer, ranks); });
  });
  app.add_subcommand("info", "Show the version, back end and flags, and check the arithmetic.")->callback([&] {
    status = with_ranks(info_command);
  });
  app.add_subcommand("parameters", "List every key of a case.")
      ->callback([&] { status = parameters_command(markdown); })
      ->add_flag("--markdown", markdown, "As a page of the manual");

  try {
    for (const std::string& name : python_commands)
      if (argc > 1 && argv[1] == name) return python_command(name, {argv + 2, argv + argc});
    app.parse(argc, argv);
    return status;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    return with_ranks(
        [&](const gpu::MpiRanks&) -> int { throw InputError(std::string(error.what()) + ". See 'bettong --help'."); });
  } catch (const std::exception& error) {
    complain(error.what());
    return bad_input;
  }
}

}  // namespace bettong::app
