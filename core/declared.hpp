// The state that subjects add to cells and particles. Ghost cells, regrids, snapshots, the digest, the audit and the
// memory estimate all follow these lists. See app/subjects/subject.hpp.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/curve.hpp"
#include "core/state.hpp"

namespace bettong {

// What a wall does to a field: nothing, or it reverses the component across it, or the two along it.
enum class Parity { scalar, vector, axial_vector };

// How finer cells get their values. Both keep the mean and make no new extreme.
enum class Prolongation { linear, constant };

constexpr int max_declared_components = 32;

// It stays where it is as the gas flows. What moves with the gas is a passive scalar.
struct FieldDeclaration {
  std::string name;
  std::string unit{};
  int components = 1;  // a vector has three
  Parity parity = Parity::scalar;
  Prolongation prolongation = Prolongation::linear;
  double initial = 0;

  std::string name_of(int component) const;
};

// What a merger leaves: the value of the heaviest part, or the sum. Parts of a split particle share a sum.
enum class Merges { heaviest, sum };

struct ColumnDeclaration {
  std::string name;
  std::string unit{};
  Merges merges = Merges::heaviest;
  // For a particle at its birth, in the initial conditions, or in a snapshot that lacks the column. By default zero.
  std::function<double(const Particle& particle, double time)> initial{};
};

// How the components of an array cross walls and levels. The masks have a bit for each component.
struct FieldRules {
  bool is_gas = false;        // prolonged together, by physics::GasProlongation
  std::uint32_t odd[3] = {};  // by the axis across the wall
  std::uint32_t constant = 0;

  BETTONG_INLINE bool reverses(int component, int axis) const {
    return has(axis == 0 ? odd[0] : (axis == 1 ? odd[1] : odd[2]), component);
  }
  BETTONG_INLINE bool is_constant(int component) const { return has(constant, component); }

 private:
  BETTONG_INLINE static bool has(std::uint32_t mask, int component) {
    return component < max_declared_components && ((mask >> component) & 1) != 0;
  }
};

constexpr FieldRules scalar_rules{};
constexpr FieldRules gas_rules{true, {1 << field::momentum, 2 << field::momentum, 4 << field::momentum}};

struct Declarations {
  std::vector<FieldDeclaration> fields;
  std::vector<ColumnDeclaration> columns;
  std::vector<Curve> tables;
  std::vector<std::string> entries;  // of the ledger
  int transient = 0;                 // numbers in each cell that pass from one operator of a stage to the next
  int work_values = 0;               // that operators keep for each cell, besides the state

  int components() const;
  std::vector<std::string> component_names() const;
  std::vector<double> initial_components() const;
  FieldRules rules() const;

  std::vector<std::string> column_names() const;
  void fill_columns(Particle& particle, double time) const;  // those that are still zero

  std::vector<CurveView> table_views() const { return {tables.begin(), tables.end()}; }
};

}  // namespace bettong
