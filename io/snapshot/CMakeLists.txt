bettong_library(bettong_snapshot SOURCES
  binary_file.cpp
  checksums.cpp
  compare.cpp
  leaf_flow.cpp
  plotfile.cpp
  plotfile_text.cpp
  slice_image.cpp
  snapshot_particles.cpp
  snapshot_writer.cpp
  PUBLIC bettong_input PRIVATE PkgConfig::xxhash PNG::PNG)
