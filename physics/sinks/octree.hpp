// An octree of bodies, which finds near ones and sums the gravity of far ones. It depends only on their list.
#pragma once

#include <array>

#include "physics/sinks/bodies.hpp"
#include "physics/sinks/screening.hpp"

namespace bettong::physics {

struct Pull {
  Real3 acceleration;
  double potential = 0;
};

class Octree {
 public:
  // It refers to the bodies. `period` is zero along an axis that does not repeat.
  Octree(const Bodies& bodies, const Real3& period);

  // The numbers of the bodies, with near ones together.
  const std::vector<int>& order() const { return order_; }

  // In rising order, with all that lie within the radius and perhaps a few more. The search stops at `most`.
  std::vector<int> near(const Real3& place, double radius, std::size_t most = SIZE_MAX) const;

  // Those of a group, as `pull_on` needs them.
  std::vector<int> places_of(const std::vector<int>& group) const;

  // From all bodies but those of its own group. Where mass repeats, the screening takes from every other body the part
  // that Ewald's waves hold.
  Pull pull_on(int body, const std::vector<int>& group_places, const Softening& softening,
               const Screening& screening) const;

 private:
  struct Node {
    int begin = 0, end = 0;        // places in the order
    int next = 0;                  // the node after all of its descendants, which follow it
    double mass = 0, opening = 0;  // it counts as a whole beyond that distance from its centre
    Real3 centre;                  // of mass
    Real3 middle, half;            // of the box around its bodies
    Real3 squares, products;       // the second moments xx, yy, zz and yz, zx, xy
  };

  struct Point {
    Real3 position;
    double mass;
  };

  void build(const std::vector<std::uint64_t>& keys, int begin, int end, int depth, const Real3& corner, double side);
  double gap_squared(const Node& node, const Real3& place) const;

  const Bodies& bodies_;
  Real3 period_;
  std::vector<int> order_, place_;
  std::vector<Point> points_;  // in that order
  std::vector<Node> nodes_;
};

// The sets of 0 to count - 1 that chains of links join.
class Links {
 public:
  explicit Links(std::size_t count) : leader_(count) { std::iota(leader_.begin(), leader_.end(), 0); }

  void link(int one, int other);

  // Each in rising order, and in the order of their first.
  std::vector<std::vector<int>> groups();

 private:
  int first_of(int member);

  std::vector<int> leader_;  // leads to the first of a set
};

}  // namespace bettong::physics
