#include "app/subjects/subject.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "io/input/curve_file.hpp"
#include "io/snapshot/field_names.hpp"
#include "io/snapshot/snapshot_particles.hpp"

namespace bettong::app {
namespace {

// All that a snapshot of any gas may hold.
std::vector<std::string> built_in_fields() {
  std::vector<std::string> names = io::gas_field_names(0);
  names.insert(names.end(), std::begin(io::centred_field_names), std::end(io::centred_field_names));
  names.insert(names.end(), std::begin(io::face_field_names), std::end(io::face_field_names));
  names.insert(names.end(),
               {io::gas_energy_name, io::ionised_name, "potential", io::sink_potential_name, "temperature"});
  return names;
}

int place_in(const std::vector<std::string>& names, const std::string& name) {
  return static_cast<int>(std::find(names.begin(), names.end(), name) - names.begin());
}

InputError no_room(const Subject& subject, const char* what, int most) {
  return InputError(fmt::format("{}: a run has room for {} declared {}. Switch another subject off, or declare fewer.",
                                subject.name, most, what));
}

}  // namespace

void check_radius(const BlockTree& tree, double radius) {
  if (!(radius <= tree.block_size() >> (tree.finest_level() > 0 ? 1 : 0)))
    throw InputError(
        fmt::format("an interaction's radius is too large for these blocks. Keep it within {} cells, or "
                    "raise mesh.block.",
                    pmp::max_radius));
}

void SubjectBuilder::check_size(const std::string& bytes, std::size_t size) {
  if (bytes.size() != size) throw InputError("the file is of another version of this program's subjects.");
}

void SubjectBuilder::check_name(const std::string& name, const std::vector<std::string>& taken) const {
  const auto is_plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  if (name.empty() || !std::all_of(name.begin(), name.end(), is_plain))
    throw InputError(fmt::format("{}: '{}' is no name. Use letters, digits and _.", subject.name, name));
  if (std::count(taken.begin(), taken.end(), name) > 0 || name.rfind("scalar_", 0) == 0 ||
      name.find(io::conserved_name("")) != std::string::npos || io::common_name(name) != name)
    throw InputError(fmt::format("{}: the name '{}' is taken. Choose another.", subject.name, name));
}

int SubjectBuilder::field(FieldDeclaration declaration) {
  if (declaration.parity != Parity::scalar) declaration.components = 3;
  const int first = declared_.components();
  if (declaration.components < 1 || first + declaration.components > max_declared_components)
    throw no_room(subject, "components of fields", max_declared_components);
  for (int n = 0; n < declaration.components; ++n)
    for (const std::vector<std::string>& taken : {built_in_fields(), declared_.component_names()})
      check_name(declaration.name_of(n), taken);
  declared_.fields.push_back(std::move(declaration));
  return first;
}

int SubjectBuilder::column(ColumnDeclaration declaration) {
  for (const std::vector<std::string>& taken :
       {io::particle_real_names, io::particle_spin_names, {"id", io::particle_kind_name}})
    check_name(declaration.name, taken);
  const int place = place_in(declared_.column_names(), declaration.name);
  if (place == max_columns) throw no_room(subject, "columns", max_columns);
  if (place == static_cast<int>(declared_.columns.size())) declared_.columns.push_back(std::move(declaration));
  return place;
}

Entry SubjectBuilder::entry(const std::string& name) {
  if (const int built_in = place_in({std::begin(entry_names), std::end(entry_names)}, name); built_in < entry_count)
    return static_cast<Entry>(built_in);
  check_name(name, {});
  const int place = place_in(declared_.entries, name);
  if (place == max_declared_entries) throw no_room(subject, "entries of the ledger", max_declared_entries);
  if (place == static_cast<int>(declared_.entries.size())) declared_.entries.push_back(name);
  return static_cast<Entry>(entry_count + place);
}

Table SubjectBuilder::table(Curve curve) {
  const auto falls = [](const CurvePoint& a, const CurvePoint& b) { return !(a.x < b.x); };
  if (curve.size() < 2 || std::adjacent_find(curve.begin(), curve.end(), falls) != curve.end())
    throw InputError(subject.name + ": a table needs at least two points, with x rising.");
  declared_.tables.push_back(std::move(curve));
  return {static_cast<int>(declared_.tables.size()) - 1};
}

Table SubjectBuilder::table(const io::Section& in, const std::string& key, const io::WantedColumn& x,
                            const io::WantedColumn& y, Curve fallback, const std::string& meaning) {
  const std::optional<std::filesystem::path> path = in.file(key, meaning);
  if (!path) return table(std::move(fallback));
  files_[subject.name + "." + key] = *path;
  return table(io::read_curve(*path, x, y, {{}, &in.notices()}));
}

}  // namespace bettong::app
