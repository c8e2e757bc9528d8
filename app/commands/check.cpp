// `bettong check`.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "app/commands/exact_errors.hpp"
#include "app/commands/python.hpp"
#include "app/commands/scratch_folder.hpp"
#include "io/snapshot/binary_file.hpp"

namespace bettong::app {
namespace {

using Json = nlohmann::ordered_json;

std::string text_of(const Json& json) { return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"; }

Json to_json(const ExactErrors& run, const std::string& solution) {
  Json result = {{"solution", solution},
                 {"parameters", run.parameters},
                 {"origin", {run.origin.x, run.origin.y, run.origin.z}},
                 {"cells", run.cells},
                 {"file", run.path},
                 {"dx", run.dx}};
  for (const VariableError& error : run.variables)
    result[error.name] = {{"l1", error.l1},
                          {"l2", error.l2},
                          {"linf", error.linf},
                          {"relative_l1", error.relative_l1()},
                          {"limited_by_precision", error.is_rounding}};
  return result;
}

void print_table(const ExactErrors& run, const std::string& solution) {
  fmt::print("{} with {}, about ({}, {}, {}); {} leaf cells\n{:<10}{:>13}{:>13}{:>13}{:>13}\n", solution,
             run.parameters, run.origin.x, run.origin.y, run.origin.z, run.cells, "", "L1", "L2", "Linf",
             "relative L1");
  for (const VariableError& error : run.variables)
    fmt::print("{:<10}{:>13.4e}{:>13.4e}{:>13.4e}{:>13.4e}{}\n", error.name, error.l1, error.l2, error.linf,
               error.relative_l1(), error.is_rounding && error.l1 > 0 ? "  limited by the file's precision" : "");
}

// By variable, for each mesh and the next. Null where rounding hides the error, or a file lacks the variable.
Json orders_of(const std::vector<ExactErrors>& runs) {
  Json orders = Json::object();
  for (const VariableError& variable : runs.back().variables) {
    const auto error_of = [&](const ExactErrors& run) {
      for (const VariableError& own : run.variables)
        if (own.name == variable.name && !own.is_rounding) return own.l1;
      return std::nan("");
    };
    for (std::size_t n = 1; n < runs.size(); ++n) {
      const double order = std::log(error_of(runs[n - 1]) / error_of(runs[n])) / std::log(runs[n - 1].dx / runs[n].dx);
      orders[variable.name].push_back(std::isfinite(order) ? Json(order) : nullptr);
    }
  }
  return orders;
}

void print_orders(const Json& orders) {
  fmt::print("\norder of the L1 error, from each mesh to the next finer\n");
  bool lacks_any = false;
  for (const auto& [name, values] : orders.items()) {
    fmt::print("{:<10}", name);
    for (const Json& order : values) {
      fmt::print("{:>8}", order.is_null() ? "-" : fmt::format("{:.2f}", order.get<double>()));
      lacks_any = lacks_any || order.is_null();
    }
    fmt::print("\n");
  }
  if (lacks_any) fmt::print("-: the precision of a file limits this error, so it has no order. Write more digits.\n");
}

void draw(const std::vector<ExactErrors>& runs, const std::string& solution, const std::filesystem::path& figure) {
  Json data;
  for (const ExactErrors& run : runs) {
    Json own = to_json(run, solution);
    own.update({{"places", run.places}, {"is_spherical", run.is_spherical}});
    for (const VariableError& error : run.variables)
      own[error.name].update({{"values", error.values}, {"exact", error.exact}});
    data.push_back(own);
  }
  const ScratchFolder scratch;
  io::replace_file(scratch.path() / "errors.json", text_of(data));
  call_python("figures.comparison", {(scratch.path() / "errors.json").string(), figure.string()});
}

// A variable that the solution has and the file lacks fails too.
std::vector<std::string> beyond_tolerance(const ExactErrors& run, double tolerance) {
  std::vector<std::string> names;
  for (const VariableError& error : run.variables)
    if (!(error.relative_l1() <= tolerance)) names.push_back(error.name);
  for (const std::string& name : run.absent) names.push_back(name + " (absent)");
  return names;
}

}  // namespace

int check_command(const CheckOptions& options, const SolutionOptions& solution) {
  std::vector<ExactErrors> runs;
  io::Notices notices;
  for (const std::filesystem::path& path : options.outputs) {
    runs.push_back(errors_against_exact(path, solution));
    notices.insert(notices.end(), runs.back().notices.begin(), runs.back().notices.end());
  }
  std::stable_sort(runs.begin(), runs.end(), [](const auto& a, const auto& b) { return a.dx > b.dx; });
  for (std::size_t n = 1; n < runs.size(); ++n)
    if (runs[n].dx > 0.999 * runs[n - 1].dx)
      throw InputError(
          fmt::format("{} and {} have the same resolution, so they give no order. Check them one at a time.",
                      runs[n - 1].path, runs[n].path));
  if (!options.figure.empty()) draw(runs, solution.name, options.figure);
  const std::vector<std::string> failed =
      options.tolerance ? beyond_tolerance(runs.back(), *options.tolerance) : std::vector<std::string>();

  for (const std::string& notice : notices) fmt::print(stderr, "notice: {}\n", notice);
  if (options.json) {
    Json result = to_json(runs.back(), solution.name);
    for (const ExactErrors& run : runs)
      if (runs.size() > 1) result["runs"].push_back(to_json(run, solution.name));
    if (runs.size() > 1) result["orders"] = orders_of(runs);
    if (options.tolerance) result.update({{"tolerance", *options.tolerance}, {"beyond_tolerance", failed}});
    result["notices"] = notices;
    fmt::print("{}", text_of(result));
    return failed.empty() ? 0 : 1;
  }
  for (const ExactErrors& run : runs) {
    if (runs.size() > 1) fmt::print("{}{}\n", &run == runs.data() ? "" : "\n", run.path);
    print_table(run, solution.name);
  }
  if (runs.size() > 1) print_orders(orders_of(runs));
  if (options.tolerance && failed.empty())
    fmt::print("passed: every relative L1 error is within {:g}\n", *options.tolerance);
  if (!failed.empty())
    fmt::print("failed: the relative L1 error is above {:g} in {}\n", *options.tolerance, fmt::join(failed, ", "));
  return failed.empty() ? 0 : 1;
}

int check_command(const std::filesystem::path& path, const SolutionOptions& options, bool json) {
  return check_command(CheckOptions{{path}, {}, {}, json}, options);
}

}  // namespace bettong::app
