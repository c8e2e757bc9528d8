bettong_library(bettong_reference SOURCES
  engine.cpp
  exact_sum.cpp
  hydro.cpp
  levels.cpp
  PUBLIC bettong_core Boost::headers)
