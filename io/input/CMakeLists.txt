bettong_library(bettong_input SOURCES
  case_document.cpp
  case_file.cpp
  case_settings.cpp
  grackle_table.cpp
  particle_file.cpp
  stellar_tables.cpp
  table_text.cpp
  text.cpp
  units.cpp
  PUBLIC bettong_core fmt::fmt PRIVATE tomlplusplus::tomlplusplus hdf5::hdf5)
