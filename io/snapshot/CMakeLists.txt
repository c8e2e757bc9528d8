bettong_library(bettong_snapshot SOURCES
  binary_file.cpp
  block_index.cpp
  cell_means.cpp
  centred_field.cpp
  checksums.cpp
  compare.cpp
  compare_particles.cpp
  content_hash.cpp
  foreign_particles.cpp
  leaf_flow.cpp
  picture.cpp
  plotfile.cpp
  plotfile_text.cpp
  remap.cpp
  slice_image.cpp
  snapshot_particles.cpp
  snapshot_writer.cpp
  stated_facts.cpp
  stored_field.cpp
  stored_gas.cpp
  stored_start.cpp
  PUBLIC bettong_input PRIVATE PkgConfig::xxhash GD::gd)
