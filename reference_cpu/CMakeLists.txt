bettong_library(bettong_reference SOURCES
  cooling.cpp
  driving.cpp
  engine.cpp
  exact_sum.cpp
  gas.cpp
  gravity.cpp
  open_faces.cpp
  levels.cpp
  magnetic.cpp
  mesh.cpp
  particles.cpp
  poisson.cpp
  radiation.cpp
  sinks.cpp
  stars.cpp
  sum_check.cpp
  window.cpp
  work.cpp
  PUBLIC bettong_physics Boost::headers)
