bettong_library(bettong_analytic SOURCES riemann.cpp sedov.cpp shu.cpp PUBLIC bettong_core)
