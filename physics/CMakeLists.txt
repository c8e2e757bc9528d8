bettong_library(bettong_physics SOURCES multipole.cpp PUBLIC bettong_core)
