bettong_library(bettong_physics
  SOURCES driving/controller.cpp driving/pattern.cpp
          gravity/isolated_faces.cpp gravity/lattice_potential.cpp gravity/mass_tree.cpp gravity/multipole.cpp gravity/tall_faces.cpp
          magnetic/projection.cpp
          sinks/images.cpp sinks/many_sinks.cpp sinks/merging.cpp sinks/octree.cpp sinks/orbits.cpp sinks/screening.cpp
          sinks/substeps.cpp stars/population.cpp
  PUBLIC bettong_core)
