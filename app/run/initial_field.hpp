// The magnetic field that a case starts with.
#pragma once

#include "app/run/case.hpp"
#include "io/snapshot/stored_field.hpp"

namespace bettong::app {

class InitialField {
 public:
  // `file` is that of the start, if it has one, and must outlive this. Throws InputError if its field is not valid.
  InitialField(const Case& the_case, const BlockTree& tree, const io::Plotfile* file);

  // Sets the faces of a leaf's cells, whose values are as a CellSource fills them. Does nothing unless the gas is
  // magnetic.
  void fill(int level, const Box& box, double* values);

  // What was done to the file's field, or nothing.
  const std::string& notice() const { return notice_; }

 private:
  Real3 position(int level, const Int3& cell, const Real3& shift) const;
  double potential_on_edge(int level, const Int3& cell, int axis) const;

  const Case& case_;
  BlockTree tree_;
  const io::Plotfile* fitting_ = nullptr;  // a file whose faces serve as they are
  std::optional<io::StoredField> stored_;  // or else its field
  std::string notice_;
};

}  // namespace bettong::app
