#include "core/declared.hpp"

namespace bettong {

std::string FieldDeclaration::name_of(int component) const {
  if (parity != Parity::scalar) return name + "_" + "xyz"[component];
  return components == 1 ? name : name + "_" + std::to_string(component);
}

int Declarations::components() const {
  int count = 0;
  for (const FieldDeclaration& field : fields) count += field.components;
  return count;
}

std::vector<std::string> Declarations::component_names() const {
  std::vector<std::string> names;
  for (const FieldDeclaration& field : fields)
    for (int n = 0; n < field.components; ++n) names.push_back(field.name_of(n));
  return names;
}

std::vector<double> Declarations::initial_components() const {
  std::vector<double> values;
  for (const FieldDeclaration& field : fields) values.insert(values.end(), field.components, field.initial);
  return values;
}

FieldRules Declarations::rules() const {
  FieldRules rules;
  std::uint32_t bit = 1;
  for (const FieldDeclaration& field : fields)
    for (int n = 0; n < field.components; ++n, bit <<= 1) {
      if (field.prolongation == Prolongation::constant) rules.constant |= bit;
      for (int axis = 0; axis < 3; ++axis)
        if (field.parity == (n == axis ? Parity::vector : Parity::axial_vector)) rules.odd[axis] |= bit;
    }
  return rules;
}

std::vector<std::string> Declarations::column_names() const {
  std::vector<std::string> names;
  names.reserve(columns.size());
  for (const ColumnDeclaration& column : columns) names.push_back(column.name);
  return names;
}

void Declarations::fill_columns(Particle& particle, double time) const {
  for (std::size_t n = 0; n < columns.size(); ++n)
    if (columns[n].initial && particle.columns[n] == 0) particle.columns[n] = columns[n].initial(particle, time);
}

}  // namespace bettong
