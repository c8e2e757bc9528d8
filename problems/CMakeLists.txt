bettong_library(bettong_problems SOURCES
  jeans.cpp
  polytrope.cpp
  registry.cpp
  sedov.cpp
  sod.cpp
  uniform.cpp
  wave.cpp
  PUBLIC bettong_input bettong_analytic)
