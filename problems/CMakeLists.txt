bettong_library(bettong_problems SOURCES
  bondi.cpp
  bondi_hoyle.cpp
  cloud.cpp
  evrard.cpp
  galaxy.cpp
  galaxy_model.cpp
  jeans.cpp
  noh.cpp
  polytrope.cpp
  registry.cpp
  sedov.cpp
  shu.cpp
  slab.cpp
  sod.cpp
  swarm.cpp
  uniform.cpp
  wave.cpp
  PUBLIC bettong_input bettong_analytic)
