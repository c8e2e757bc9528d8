// A user's results against a test vector, step by step.
#include <fmt/ranges.h>

#include <cmath>
#include <map>
#include <set>

#include "app/vectors/vectors.hpp"
#include "core/error.hpp"

namespace bettong::vectors {
namespace {

const char* const step_keys[] = {"step_1_terms", "step_2_totals", "step_3_eta", "step_4_particles", "step_5_cells"};
const char* const step_names[] = {"the deposit of each particle", "the sum over particles", "the limiter",
                                  "the update of the particles", "the update of the cells"};

// The numbers of one step: by quantity, such as "component 1", and then by place, such as "cell [1,2,3]".
using Numbers = std::map<std::string, std::map<std::string, double>>;

double number_of(const Json& item) {
  if (item.is_number()) return item.get<double>();
  const std::string text = item.is_string() ? item.get<std::string>() : "";
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (text.empty() || *end != 0) throw InputError(item.dump().substr(0, 40) + " is not a number");
  return value;
}

std::string place_of(const Json& entry) {
  const auto cell = entry.at("cell").get<std::array<int, 3>>();
  return (entry.contains("particle") ? fmt::format("particle {} in ", entry["particle"].get<std::uint64_t>()) : "") +
         fmt::format("cell [{}]", fmt::join(cell, ", "));
}

Numbers numbers_of(int step, const Json& json) {
  Numbers numbers;
  if (step == 5 ? !json.is_object() : !json.is_array())
    throw InputError(step == 5 ? "it is not a table of fields" : "it is not a list");
  for (const auto& [name, entry] : json.items()) {
    if (step <= 2)
      numbers[fmt::format("component {}", entry.at("component").get<int>())][place_of(entry)] +=
          number_of(entry.at("value"));
    if (step == 3) numbers["eta"][place_of(entry)] = number_of(entry.at("value"));
    if (step == 4) {
      const std::string place = fmt::format("particle {}", entry.at("id").get<std::uint64_t>());
      numbers["mass"][place] = number_of(entry.at("mass"));
      for (const std::string vector : {"position", "velocity"})
        for (int axis = 0; axis < 3 && entry.contains(vector); ++axis)
          numbers[vector + " " + "xyz"[axis]][place] = number_of(entry[vector].at(axis));
    }
    if (step == 5 && entry.size() != 512)
      throw InputError(fmt::format("{} has {} values for 512 cells", name, entry.size()));
    for (int n = 0; step == 5 && n < 512; ++n)
      numbers[name][fmt::format("cell [{}, {}, {}]", n % 8, n / 8 % 8, n / 64)] = number_of(entry.at(n));
  }
  return numbers;
}

// The components of a vector share one scale.
std::string family_of(const std::string& quantity, bool has_momentum) {
  if (has_momentum && (quantity == "component 2" || quantity == "component 3")) return "component 1";
  if (quantity.size() == 4 && quantity.substr(1) == "mom") return "momentum";
  return quantity.rfind("component", 0) == 0 ? quantity : quantity.substr(0, quantity.find(' '));
}

double value_at(const Numbers& numbers, const std::string& quantity, const std::string& place, double absent) {
  const auto row = numbers.find(quantity);
  return row == numbers.end() || row->second.count(place) == 0 ? absent : row->second.at(place);
}

struct Gap {
  double size = 0;
  std::string text;
};

// Differences count against the largest change that the step makes, so that a small change of a large value shows.
Gap largest_gap(const Numbers& given, const Numbers& expected, const Numbers& before, double absent) {
  const bool has_momentum = expected.count("component 3") > 0;
  std::map<std::string, double> changes;
  for (const auto& [quantity, row] : expected)
    for (const auto& [place, value] : row) {
      double& change = changes[family_of(quantity, has_momentum)];
      change = std::max(change, std::abs(value - value_at(before, quantity, place, 0)));
    }
  Gap worst;
  for (const auto& [quantity, row] : given) {
    std::set<std::string> places;
    for (const auto& [place, value] : row) places.insert(place);
    if (expected.count(quantity) > 0)
      for (const auto& [place, value] : expected.at(quantity)) places.insert(place);
    for (const std::string& place : places) {
      const double theirs = value_at(given, quantity, place, absent),
                   ours = value_at(expected, quantity, place, absent);
      const double beyond_rounding = std::abs(theirs - ours) - 0x1p-50 * std::abs(ours),
                   change = changes[family_of(quantity, has_momentum)];
      const double scale = change > 0 ? change : std::max(std::abs(ours), std::abs(theirs));
      const double size =
          beyond_rounding <= 0 ? 0 : (std::isfinite(beyond_rounding) ? beyond_rounding / scale : HUGE_VAL);
      if (size > worst.size)
        worst = {size, fmt::format("{} of {} is {:.9g}, not {:.9g}", quantity, place, theirs, ours)};
    }
  }
  return worst;
}

// Counts of sinks, radiated heat and the fields that other codes lack need not be given. The first quantity must be.
Gap judge_step(int step, const Json& given, const Json& expected, std::vector<std::string>& left_out) {
  Numbers theirs = numbers_of(step, given.at(step_keys[step - 1]));
  const Numbers ours = numbers_of(step, expected.at(step_keys[step - 1]));
  for (const auto& [quantity, row] : theirs)
    if (step == 5 && ours.count(quantity) == 0)
      throw InputError(fmt::format("the vector has no field '{}'", quantity.substr(0, 40)));
  for (const auto& [quantity, row] : ours) {
    const bool is_needed =
        step <= 2 ? quantity == "component 0" || (ours.count("component 4") > 0 && quantity != "component 5")
                  : quantity == "eta" || quantity == "mass" || quantity.find("density") != std::string::npos;
    if (is_needed) theirs[quantity];
    if (theirs.count(quantity) == 0) left_out.push_back(fmt::format("{} in step {}", quantity, step));
  }
  const Numbers before = step < 4 ? Numbers() : numbers_of(step, expected.at(step == 4 ? "particles" : "gas"));
  return largest_gap(theirs, ours, before, step == 3 ? 1 : 0);
}

}  // namespace

Judgement judge(const Json& given, const Json& expected, double tolerance) {
  Judgement result;
  std::vector<std::string> left_out;
  double largest = 0;
  for (int step = 1; step <= 5; ++step) {
    if (!given.contains(step_keys[step - 1])) {
      left_out.push_back(fmt::format("step {}", step));
      continue;
    }
    Gap gap;
    try {
      gap = judge_step(step, given, expected, left_out);
    } catch (const std::exception& fault) {
      throw InputError(fmt::format("{}: {}. Give it the form that the vector has.", step_keys[step - 1], fault.what()));
    }
    ++result.steps_judged;
    if (gap.size > tolerance) {
      result.differing_step = step;
      result.text = fmt::format("step {}, {}, differs by {:.2g}: {}", step, step_names[step - 1], gap.size, gap.text);
      return result;
    }
    largest = std::max(largest, gap.size);
  }
  result.text = fmt::format("agrees to {:.1g}", largest);
  if (!left_out.empty()) result.text += fmt::format("; not given: {}", fmt::join(left_out, ", "));
  return result;
}

}  // namespace bettong::vectors
