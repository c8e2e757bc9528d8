#include "app/run/case.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "app/run/given_particles.hpp"
#include "app/run/light_snapshot.hpp"
#include "app/run/warnings.hpp"
#include "app/subjects/built_in.hpp"
#include "core/error.hpp"
#include "core/particle_ids.hpp"
#include "io/input/particle_file.hpp"
#include "io/input/text.hpp"
#include "physics/cooling/tabulated.hpp"
#include "physics/particles/motion.hpp"

namespace bettong::app {
namespace {

Real3 read_uniform_field(const io::Section& initial, const Settings& settings) {
  const std::optional<Real3> given = initial.optional_vector("magnetic_field", io::dimension::magnetic_field,
                                                             "A uniform field, added to that of any problem.");
  initial.check(!given || settings.gas.is_magnetic, "magnetic_field", "a field needs gas.magnetic = true.");
  const Real3 b = given.value_or(Real3{});
  const Geometry& box = settings.mesh.geometry;
  for (int axis = 0; axis < 3; ++axis)
    initial.check((box.face(axis, -1) != Boundary::symmetry && box.face(axis, 1) != Boundary::symmetry) ||
                      b[axis] == 0 || (b[(axis + 1) % 3] == 0 && b[(axis + 2) % 3] == 0),
                  "magnetic_field",
                  fmt::format("it is oblique to the plane of symmetry across {}. Turn it along or across that plane.",
                              "xyz"[axis]));
  return b;
}

// All but the problem's own keys. Returns the problem's reader.
problems::ProblemReader read_common(const io::Section& root, Case& result) {
  io::TableFiles tables;
  result.settings = io::read_settings(root, tables);
  for (const auto& [name, reader] : subject_registry()) {
    Subject subject{name};
    SubjectBuilder own(subject, result.settings.declared, tables);
    reader(root.section(name), result.settings, own);
    if (subject.act || subject.longest_step || subject.latest_end) result.subjects.push_back(std::move(subject));
  }
  for (const auto& [key, path] : tables)
    result.table_bytes[key] = io::read_bytes(path, "table", std::uintmax_t{1} << 30);
  result.particles = io::read_particle_sources(root, result.settings.mesh.geometry);
  for (const auto& [name, reader] : action_registry())
    if (Action action = reader(root.section(name), result.settings))
      result.actions.emplace_back(name, std::move(action));
  const io::Section initial = root.section("initial");
  std::vector<std::string> names;
  for (const auto& [name, reader] : problems::registry()) names.push_back(name);
  const int chosen = initial.choice("problem", names, "The initial conditions.");
  result.concentrations = initial.numbers("scalars", io::dimension::none, io::any_value,
                                          "The concentration of each scalar. By default zero.");
  const std::size_t scalars = result.settings.gas.own_scalars();
  initial.check(result.concentrations.empty() || result.concentrations.size() == scalars, "scalars",
                fmt::format("give one value for each of the {} in gas.scalars.", scalars));
  result.concentrations.resize(result.settings.gas.scalars);
  result.noise = initial
                     .optional_number("noise", io::dimension::none, {0, 0.5},
                                      "Changes the gas of each cell, and the mass of each particle, by a random share "
                                      "up to this. 1e-15 shows whether a result is chaotic.")
                     .value_or(0);
  check_light_fields(root.section("output"), result.settings);
  result.settings.initial_field = read_uniform_field(initial, result.settings);
  for (int axis = 0; axis < 3; ++axis)
    if (const Real3 b = result.settings.initial_field; b[axis] != 0 && b[(axis + 1) % 3] == 0 && b[(axis + 2) % 3] == 0)
      result.settings.mesh.geometry.field_axis = axis;
  return problems::registry()[chosen].second;
}

std::vector<std::vector<Particle>> made_particles(const problems::Problem& problem, const Communicator& ranks) {
  std::vector<std::vector<Particle>> groups(1);
  if (const auto* shared = problem.particles.target<problems::InGroups>())
    for (const problems::ParticleGroup& group : shared->groups) groups.push_back(group(ranks));
  else if (problem.particles)
    ranks.on_root([&] { groups[0] = problem.particles(); });
  return groups;
}

}  // namespace

std::vector<std::pair<std::string, ActionReader>>& action_registry() {
  static std::vector<std::pair<std::string, ActionReader>> readers;
  return readers;
}

std::vector<std::pair<std::string, SubjectReader>>& subject_registry() {
  static std::vector<std::pair<std::string, SubjectReader>> readers;
  return readers;
}

std::vector<Subject> subjects_of(const Case& the_case) {
  Declarations built_in;
  std::vector<Subject> subjects = built_in_subjects(the_case.settings, built_in);
  const Declarations& declared = the_case.settings.declared;
  if (built_in.columns.size() > declared.columns.size() || built_in.entries.size() > declared.entries.size())
    throw std::logic_error("these settings lack their declarations. Pass them to built_in_subjects.");
  subjects.insert(subjects.end(), the_case.subjects.begin(), the_case.subjects.end());
  return subjects;
}

Warnings warnings_of_case(const Case& the_case) {
  Warnings found = warnings_of_case(the_case.settings);
  for (const Subject& subject : subjects_of(the_case))
    found.insert(found.end(), subject.warnings.begin(), subject.warnings.end());
  return found;
}

std::vector<io::Declaration> all_declarations() {
  const io::CaseFile blank;
  Case defaults;
  read_common(blank.root(), defaults);
  std::vector<io::Declaration> declarations = blank.declarations();
  for (const auto& [name, reader] : problems::registry()) {
    const io::CaseFile own;
    reader(own.root().section("initial"), defaults.settings);
    for (io::Declaration declaration : own.declarations()) {
      declaration.meaning = name + ": " + declaration.meaning;
      declarations.push_back(declaration);
    }
  }
  return declarations;
}

Case read_case(const io::CaseFile& file) {
  file.refuse_unknown_keys(all_declarations());
  problems::supply_from_snapshot(file);
  Case result;
  const problems::ProblemReader reader = read_common(file.root(), result);
  CoolingSettings& cooling = result.settings.cooling;
  if (cooling.metal_scalar >= 0)  // for the problem, which turns temperatures into pressures
    cooling.metallicity = maximum(result.concentrations[cooling.metal_scalar], 0) / physics::grackle::solar_metals;
  result.problem = reader(file.root().section("initial"), result.settings);
  if (result.problem.file && result.settings.refinement.max_level == 0)
    result.settings.mesh.kept_levels = result.problem.file->levels;
  file.refuse_unread_keys();
  result.notices = file.root().notices();
  result.files = file.files();
  std::vector<std::string> carried;
  for (const auto& [key, bytes] : result.table_bytes) carried.push_back(key);
  result.with_paths = file.resolved();
  result.resolved = file.resolved(carried);
  return result;
}

std::vector<Particle> initial_particles(const Case& the_case, io::Notices* notices, std::uint64_t last_id,
                                        const Communicator& ranks, double time) {
  const Geometry& geometry = the_case.settings.mesh.geometry;
  std::vector<Particle> particles;
  if (the_case.particles.file)
    particles =
        io::read_particle_share(*the_case.particles.file, geometry, {the_case.particles.columns, notices}, ranks);
  for (Particle& particle : particles) particle.id += last_id > 0 ? last_id + 1 : 0;
  for (const Particle& particle : the_case.particles.listed)
    if (particle.id != 0 && particle.id <= last_id)
      throw InputError(
          fmt::format("particle.id: the ids up to {} belong to initial.file. Give a larger one, or none.", last_id));

  std::vector<std::vector<Particle>> groups = made_particles(the_case.problem, ranks);
  ranks.together([&] {
    for (const std::vector<Particle>& group : groups)
      for (const Particle& particle : group)
        if (const std::string fault = io::particle_fault(particle, geometry); !fault.empty())
          throw InputError("initial.problem: one of its particles " + fault);
  });
  for (std::vector<Particle>& group : groups)
    for (Particle& particle : group) the_case.settings.declared.fill_columns(particle, time);
  groups.insert(groups.begin(), ranks.is_root() ? the_case.particles.listed : std::vector<Particle>());
  for (std::string& notice : begin_lives({&particles, &groups[0]}, the_case.settings, time, ranks))
    if (notices != nullptr) notices->push_back(std::move(notice));
  last_id = std::max(last_id, last_id_of(particles, ranks));
  for (const std::vector<Particle>& group : groups) last_id = std::max(last_id, last_id_of(group, ranks));
  for (std::vector<Particle>& group : groups) {
    const auto unnamed = std::count_if(group.begin(), group.end(), [](const Particle& p) { return p.id == 0; });
    std::uint64_t id = last_id + ranks.sum_before(unnamed);
    for (Particle& particle : group) particle.id = particle.id != 0 ? particle.id : ++id;
    last_id += ranks.sum_of(unnamed);
    if (group.size() > particles.size()) particles.swap(group);
    particles.insert(particles.end(), group.begin(), group.end());
    std::vector<Particle>().swap(group);
  }
  admit_particles(particles, the_case.settings, ranks);
  return particles;
}

double announced_particles(const Case& the_case) {
  const auto* shared = the_case.problem.particles.target<problems::InGroups>();
  return shared != nullptr ? shared->count : 0;
}

void admit_particles(std::vector<Particle>& particles, const Settings& settings, const Communicator& ranks) {
  ranks.together([&] {
    for (Particle& particle : particles) {
      particle.position = physics::below_upper_faces(particle.position, settings.mesh.geometry);
      if (settings.gas.is_isothermal() && particle.kind == Kind::star && particle.explodes_at != never)
        throw InputError(
            fmt::format("particle {}: a star cannot explode in isothermal gas. Remove gas.sound_speed or explodes_at.",
                        particle.id));
    }
  });
  if (const std::optional<std::uint64_t> id = repeated_id(particles, ranks))
    throw InputError(fmt::format("particle.id: {} is used twice. Give each particle its own id.", *id));
}

}  // namespace bettong::app
