#include "app/commands/exact_errors.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/error.hpp"
#include "io/snapshot/leaf_flow.hpp"
#include "physics/magnetic/field.hpp"
#include "physics/particles/motion.hpp"

namespace bettong::app {
namespace {

constexpr std::size_t most_samples = 4000;

double length_of(const Real3& v) { return std::sqrt(dot(v, v)); }

int main_axis(const Real3& v) {
  return std::abs(v.x) >= std::max(std::abs(v.y), std::abs(v.z)) ? 0 : (std::abs(v.y) >= std::abs(v.z) ? 1 : 2);
}

// A blast sits at (0, 0, 0) if the domain holds that point, a wave starts at the lower corner, the rest is centred.
Real3 origin_of(const SolutionOptions& options, const AnyOutput& output) {
  const io::Plotfile& file = output.file();
  if (!options.origin.empty()) return {options.origin[0], options.origin[1], options.origin[2]};
  if (output.facts.is_radial) return {};
  if (options.name == "wave") return file.lower;
  bool holds_zero = true;
  for (int axis = 0; axis < 3; ++axis)
    holds_zero = holds_zero && (output.facts.is_flat.at(axis) || (file.lower[axis] <= 0 && file.upper[axis] >= 0));
  return options.name == "sedov" && holds_zero ? Real3{} : 0.5 * (file.lower + file.upper);
}

// Along a planar solution, then its y and z. A solution along an axis that the file lacks is turned onto its first.
std::array<Real3, 3> frame_of(const SolutionOptions& options, const io::StatedFacts& facts) {
  Real3 along{options.direction[0], options.direction[1], options.direction[2]}, across;
  if (!(dot(along, along) > 0)) throw InputError("--direction cannot be zero.");
  if (along == Real3{1, 0, 0} && facts.is_flat[0]) along = facts.is_flat[1] ? Real3{0, 0, 1} : Real3{0, 1, 0};
  along = along / length_of(along);
  across[(main_axis(along) + 1) % 3] = 1;
  if (!options.across.empty()) across = {options.across[0], options.across[1], options.across[2]};
  across = across - dot(across, along) * along;
  if (!(length_of(across) > 1e-9)) throw InputError("--across cannot lie along --direction.");
  across = across / length_of(across);
  return {along, across, physics::cross(along, across)};
}

// Gives the solution the gas that the file states, unless the user has chosen. Returns the gamma of the file's gas.
double adopt_gas(const AnyOutput& output, SolutionOptions& options, ExactErrors& result) {
  const io::StatedFacts& facts = output.facts;
  const bool is_given = options.has_gamma || options.gamma != SolutionOptions().gamma;
  if (!options.sound_speed) options.sound_speed = facts.sound_speed;
  if (options.name == "shu" || options.name == "bondi") return 1;
  const std::optional<double> stated = facts.sound_speed ? 1 : facts.gamma;
  if (!is_given) options.gamma = options.name == "ryu_jones" ? 5.0 / 3 : stated.value_or(options.gamma);
  const double own = stated.value_or(options.gamma), solutions = options.name == "ryu_jones" ? 5.0 / 3 : options.gamma;
  if (!stated && !is_given)
    result.notices.push_back(
        fmt::format("{} states no gamma, so it is taken as {:.6g}; --gamma sets another.", result.path, own));
  if (std::abs(own - solutions) > 1e-4)
    result.notices.push_back(
        fmt::format("{} has gamma = {:.6g}, and the solution {:.6g}.", result.path, own, solutions));
  return own;
}

class Sums {
 public:
  explicit Sums(ExactErrors& result) : result_(result) {}

  // The samples thin out as they grow, so that a file of any size gives an even few thousand.
  void begin_cell(double place, double volume, double dx) {
    if (result_.places.size() == most_samples) {
      keep_every_third(result_.places);
      for (VariableError& error : result_.variables) {
        keep_every_third(error.values);
        keep_every_third(error.exact);
      }
      stride_ *= 3;
    }
    is_sampled_ = result_.cells++ % stride_ == 0;
    if (is_sampled_) result_.places.push_back(place);
    volume_ = volume;
    total_volume_ += volume;
    result_.dx += volume * dx;
    next_ = 0;
  }

  // Each cell adds the same variables, in the same order.
  void add(const char* name, double value, double exact, double size) {
    if (next_ == result_.variables.size()) result_.variables.push_back({name});
    VariableError& sums = result_.variables[next_++];
    const double error = std::abs(value - exact);
    sums.l1 += volume_ * error;
    sums.l2 += volume_ * error * error;
    sums.linf = error > sums.linf || std::isnan(error) ? error : sums.linf;
    sums.size += volume_ * std::abs(size);
    if (!is_sampled_) return;
    sums.values.push_back(value);
    sums.exact.push_back(exact);
  }

  void finish(double precision) {
    result_.dx /= total_volume_;
    for (VariableError& error : result_.variables) {
      error.l1 /= total_volume_;
      error.l2 = std::sqrt(error.l2 / total_volume_);
      error.size /= total_volume_;
      // Rounding alone leaves about a third of the precision, and more in a difference such as E - kinetic.
      error.is_rounding = error.relative_l1() < 3 * precision;
    }
  }

 private:
  static void keep_every_third(std::vector<double>& values) {
    for (std::size_t n = 0; 3 * n < values.size(); ++n) values[n] = values[3 * n];
    values.resize((values.size() + 2) / 3);
  }

  ExactErrors& result_;
  double volume_ = 0, total_volume_ = 0;
  std::int64_t stride_ = 1;
  bool is_sampled_ = false;
  std::size_t next_ = 0;
};

void add_magnetised(const io::LeafFlow& cell, const analytic::MagnetisedFlow& exact, const std::array<Real3, 3>& frame,
                    Sums& sums) {
  const Real3 b = physics::root_4pi * exact.field;
  for (int axis = 1; axis < 3 && cell.velocity; ++axis)
    sums.add(axis == 1 ? "vy" : "vz", dot(*cell.velocity, frame.at(axis)), exact.velocity[axis],
             length_of(exact.velocity));
  if (!cell.field) return;
  sums.add("field", length_of(*cell.field), length_of(b), length_of(b));
  constexpr const char* names[] = {"bx", "by", "bz"};
  for (int axis = 0; axis < 3; ++axis) sums.add(names[axis], dot(*cell.field, frame.at(axis)), b[axis], length_of(b));
}

void note_what_is_left_out(const Solution& solution, bool has_field, ExactErrors& result) {
  const auto note_if_absent = [&](const char* name) {
    if (std::none_of(result.variables.begin(), result.variables.end(),
                     [&](const auto& error) { return error.name == name; }))
      result.absent.emplace_back(name);
  };
  note_if_absent("velocity");
  if (solution.gamma > 1) note_if_absent("pressure");
  if (solution.magnetised) note_if_absent("field");
  for (const std::string& name : result.absent)
    result.notices.push_back(fmt::format("{} has no {} to compare.", result.path, name));
  if (has_field && !solution.magnetised)
    result.notices.push_back(result.path + " has a magnetic field, and the solution none.");
}

}  // namespace

ExactErrors errors_against_exact(const std::filesystem::path& path, SolutionOptions options) {
  const AnyOutput output(path);
  const io::StatedFacts& facts = output.facts;
  ExactErrors result;
  result.path = path.string();
  result.notices = output.notices;
  const double gamma = adopt_gas(output, options, result);
  if (!facts.has_time && !options.time && options.name != "bondi")
    result.notices.push_back(result.path + " states no time, so the solution's default is taken; --time sets another.");
  const Solution solution = make_solution(options, facts.has_time ? std::optional(output.file().time) : std::nullopt);
  const std::array<Real3, 3> frame = frame_of(options, facts);
  result.parameters = solution.parameters;
  result.is_spherical = solution.is_spherical;
  result.origin = origin_of(options, output);

  Sums sums(result);
  bool has_field = false;
  io::for_each_leaf_flow(output.file(), [&](const io::LeafFlow& cell) {
    Real3 offset = cell.position - result.origin;
    double volume = cell.volume * (facts.is_radial ? square(offset.x) : 1);
    for (int axis = 0; axis < 3; ++axis) {
      if (!facts.is_flat.at(axis)) continue;
      if (cell.index[axis] > 0) return;
      offset[axis] = 0;
      volume /= cell.dx[axis];
    }
    const double x = solution.is_spherical ? length_of(offset) : dot(offset, frame[0]);
    if (x < options.from.value_or(x) || x > options.to.value_or(x) || (solution.is_spherical && x == 0)) return;
    const analytic::Flow exact = solution.at(x);
    const Real3 along = solution.is_spherical ? offset / x : frame[0];
    sums.begin_cell(x, volume, cell.dx[main_axis(frame[0])]);
    sums.add("density", cell.density, exact.density, exact.density);
    if (cell.velocity) sums.add("velocity", dot(*cell.velocity, along), exact.velocity, exact.velocity);
    if (solution.gamma > 1 && (cell.pressure || (cell.internal_energy && gamma > 1)))
      sums.add("pressure", cell.pressure ? *cell.pressure : (gamma - 1) * *cell.internal_energy, exact.pressure,
               exact.pressure);
    if (solution.magnetised)
      add_magnetised(cell, solution.magnetised(x), frame, sums);
    else if (cell.velocity)
      sums.add("transverse", length_of(physics::cross(*cell.velocity, along)), 0, exact.velocity);
    has_field = has_field || cell.field.value_or(Real3{}) != Real3{};
  });
  if (result.cells == 0) throw InputError("no cell lies between --from and --to.");
  sums.finish(facts.precision);
  note_what_is_left_out(solution, has_field, result);
  return result;
}

}  // namespace bettong::app
