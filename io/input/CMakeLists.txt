bettong_library(bettong_input SOURCES
  case_document.cpp
  case_file.cpp
  case_settings.cpp
  curve_file.cpp
  flow_table.cpp
  grackle_table.cpp
  particle_file.cpp
  piece_hash.cpp
  presets.cpp
  remarked_units.cpp
  stellar_tables.cpp
  table_columns.cpp
  table_share.cpp
  table_units.cpp
  table_text.cpp
  text.cpp
  units.cpp
  PUBLIC bettong_physics fmt::fmt PRIVATE tomlplusplus::tomlplusplus hdf5::hdf5 PkgConfig::xxhash)
