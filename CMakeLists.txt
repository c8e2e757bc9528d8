cmake_minimum_required(VERSION 3.21)
project(bettong VERSION 0.1.0 LANGUAGES C CXX)

option(BETTONG_NATIVE "Use this machine's vector instructions; the results are the same" ON)
option(BETTONG_WERROR "Treat warnings as errors" OFF)
option(BETTONG_SANITIZE "Address and undefined-behaviour sanitizers, and NaN in fresh device memory" OFF)
option(BETTONG_TESTS "Build the tests" OFF)
option(BETTONG_REFERENCE_ONLY "Build only the reference library, which needs nothing but Boost" OFF)

# pip builds the Python package alone.
if(SKBUILD)
  set(BETTONG_REFERENCE_ONLY ON)
  set(BETTONG_NATIVE OFF)
  set(CMAKE_POSITION_INDEPENDENT_CODE ON)
endif()

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(BuildOptions)
include(Arithmetic)
include(MovedHeaders)
include(Dependencies)
include(AddInteraction)

# Includes point up this list, never down.
set(bettong_folders core physics analytic reference_cpu)
if(NOT BETTONG_REFERENCE_ONLY)
  list(APPEND bettong_folders gpu io problems app)
endif()
foreach(folder IN LISTS bettong_folders)
  add_subdirectory(${folder})
endforeach()

if(SKBUILD)
  add_subdirectory(python)
elseif(NOT BETTONG_REFERENCE_ONLY)
  include(Install)
endif()

if(BETTONG_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(benchmarks)
endif()
