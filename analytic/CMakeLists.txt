bettong_library(bettong_analytic SOURCES riemann.cpp sedov.cpp PUBLIC bettong_core)
