bettong_library(bettong_physics SOURCES gravity/multipole.cpp stars/population.cpp PUBLIC bettong_core)
