// A small part of a mesh, on which the reference engine can work alone. Its boxes may reach across periodic faces.
#pragma once

#include <vector>

#include "core/block_tree.hpp"

namespace bettong::reference {

// A box for each level, most of them empty.
struct Window {
  std::vector<Box> worked;  // the leaves that operators visit
  std::vector<Box> filled;  // the cells that those read
  std::vector<Box> held;    // and the children of those that are covered
};

// `read` holds what is read beyond `reach` cells from the worked ones. Both may have fewer levels than the tree.
Window make_window(const BlockTree& tree, std::vector<Box> worked, int reach, std::vector<Box> read = {});

// Calls visit(part, shift) for each part of a box that lies in the domain once it is shifted by whole periods.
void for_each_image(const Geometry& geometry, int level, const Box& box,
                    const std::function<void(const Box& part, const Int3& shift)>& visit);

// The box around the cells of `box` that the level has.
Box existing_part(const BlockTree& tree, int level, const Box& box);

// Calls visit(leaf, cells) for the level's leaves in a box. The cells lie in the domain.
void for_each_leaf_in(const BlockTree& tree, int level, const Box& box,
                      const std::function<void(int leaf, const Box& cells)>& visit);

}  // namespace bettong::reference
