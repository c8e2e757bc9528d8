bettong_library(bettong_physics SOURCES multipole.cpp stellar_population.cpp PUBLIC bettong_core)
