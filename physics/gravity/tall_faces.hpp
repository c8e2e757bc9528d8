// The potential on the open faces of a tall box, whose mass repeats without end along the two other axes.
//
// The mean over a face follows from the mass and its centre. Beyond the face every other mode of the seven-point
// Laplacian falls by a known factor per cell. The faces are corrected towards that between V-cycles, so the solve
// converges to the exact discrete solution, and needs only the cells at the faces.
#pragma once

#include "core/repro/fourier.hpp"
#include "physics/gravity/gravity_faces.hpp"

namespace bettong::physics {

// The potential of a cell at an open face.
struct WallCell {
  Int3 index;
  double potential;
};

class TallFaces {
 public:
  // The faces are held on `level`, the coarsest with a leaf. `moments` are of the mass, to first order, in the order of
  // add_tile_moments.
  TallFaces(const Geometry& geometry, int level, const std::vector<double>& moments);

  // Both take all cells of that level at the open faces. The first guesses from an earlier potential.
  void start(const std::vector<WallCell>& inside);

  // Takes the potential that was solved for with the present faces. Returns the largest residual of their condition.
  double improve(const std::vector<WallCell>& inside);

  void wall_values(const WallPatch& patch, double* values) const;

 private:
  // The lower face is the real part, and the upper one the imaginary; one may be the image of the other.
  // Two planes of symmetry double an axis.
  using Plane = std::vector<repro::Complex>;

  bool is_mirrored() const { return walls_.mirrors(axis_, -1) || walls_.mirrors(axis_, 1); }
  repro::Complex of_other_face(const Plane& modes, std::size_t mode) const;
  Plane modes_of(const std::vector<WallCell>& inside);
  void transform(Plane& plane);
  Plane values_of(Plane modes);  // less their mean
  void set_faces(const Plane& modes);
  std::size_t place(int a, int b) const;
  std::size_t opposite(std::size_t mode) const;

  WallWeights walls_;
  int level_;
  int axis_;
  Int3 cells_;
  Int3 plane_axes_;
  repro::Fourier rows_, columns_;
  repro::Complex mean_;
  std::vector<double> falls_;  // lambda of each mode
  Plane faces_;
  int cycles_ = 0, cycles_per_correction_ = 1;
};

}  // namespace bettong::physics
