bettong_library(bettong_reference SOURCES
  engine.cpp
  exact_sum.cpp
  gravity.cpp
  hydro.cpp
  levels.cpp
  regrid.cpp
  PUBLIC bettong_physics Boost::headers)
