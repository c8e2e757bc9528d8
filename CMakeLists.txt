cmake_minimum_required(VERSION 3.21)
project(bettong VERSION 0.1.0 LANGUAGES C CXX)

option(BETTONG_NATIVE "Use this machine's vector instructions; the results are the same" ON)
option(BETTONG_WERROR "Treat warnings as errors" OFF)
option(BETTONG_TESTS "Build the tests" OFF)
option(BETTONG_REFERENCE_ONLY "Build only the reference library, which needs nothing but Boost" OFF)

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(BuildOptions)
include(Arithmetic)
include(Dependencies)

# Includes point up this list, never down.
set(bettong_folders core physics reference_cpu)
if(NOT BETTONG_REFERENCE_ONLY)
  list(APPEND bettong_folders analytic gpu io problems app)
endif()
foreach(folder IN LISTS bettong_folders)
  add_subdirectory(${folder})
endforeach()

if(BETTONG_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
