bettong_library(bettong_problems SOURCES
  bondi.cpp
  bondi_hoyle.cpp
  cloud.cpp
  disc.cpp
  evrard.cpp
  field_loop.cpp
  galaxy.cpp
  galaxy_model.cpp
  jeans.cpp
  noh.cpp
  orszag_tang.cpp
  polytrope.cpp
  registry.cpp
  sedov.cpp
  shu.cpp
  slab.cpp
  snapshot.cpp
  sod.cpp
  swarm.cpp
  uniform.cpp
  wave.cpp
  PUBLIC bettong_snapshot bettong_analytic)
