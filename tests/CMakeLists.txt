find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

# Ranks oversubscribe, yield when idle and use shared memory only.
set(test_environment
  OMP_NUM_THREADS=1 OMP_WAIT_POLICY=passive
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
  OMPI_MCA_btl_vader_single_copy_mechanism=none PYTHONDONTWRITEBYTECODE=1
  "BETTONG=$<TARGET_FILE:bettong>" "BETTONG_LAUNCHER=${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG}")
list(APPEND test_environment "CXX=${CMAKE_CXX_COMPILER}")  # for the extensions that tests build
set(time_limit 1200)  # s
if(BETTONG_SANITIZE)
  set(time_limit 7200)
endif()
set(in_test_environment "${CMAKE_COMMAND}" -E env ${test_environment})

# One GoogleTest program, and one CTest test per case.
function(bettong_test name)
  cmake_parse_arguments(arg "" "" "SOURCES;LINK" ${ARGN})
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_LINK} GTest::gmock GTest::gtest_main rapidcheck)
  target_compile_definitions(${name} PRIVATE BETTONG_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(${name} PRIVATE -O1)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT ${time_limit} ENVIRONMENT OMP_NUM_THREADS=1)
endfunction()

bettong_test(test_numerics LINK bettong_reference bettong_analytic bettong_digest Threads::Threads SOURCES
  convergence/cooling_test.cpp
  property/portable_math_test.cpp
  property/sums_test.cpp
  unit/analytic_test.cpp
  unit/formulas_test.cpp
  unit/packs_test.cpp
  unit/radiation_test.cpp
  unit/sum_check_test.cpp)
target_include_directories(test_numerics SYSTEM PRIVATE $<TARGET_PROPERTY:xsimd,INTERFACE_INCLUDE_DIRECTORIES>)

bettong_library(test_interactions SOURCES support/launch_counter.cpp support/summing_interaction.cpp PUBLIC bettong_gpu)
bettong_use_kokkos(test_interactions)

bettong_test(test_engines LINK bettong_app test_interactions hdf5::hdf5 SOURCES
  convergence/grackle_test.cpp
  property/deposit_sums_test.cpp
  property/gravity_test.cpp
  property/hydro_test.cpp
  property/many_sinks_test.cpp
  property/outflow_test.cpp
  property/regrid_test.cpp
  property/supernova_test.cpp
  property/short_ways_test.cpp
  property/sink_test.cpp
  property/star_formation_test.cpp
  property/tree_test.cpp
  support/world.cpp
  unit/extensions_test.cpp
  unit/input_test.cpp
  unit/launches_test.cpp
  unit/ranks_test.cpp
  unit/subjects_test.cpp
  unit/tables_test.cpp)
bettong_add_interaction(test_engines HEADER support/heating_interaction.hpp TYPE bettong::test::Heating)
bettong_add_interaction(test_engines HEADER support/declared_kernels.hpp
  TYPE bettong::test::Scatter bettong::test::Shift bettong::test::Trade bettong::test::Shortest)

bettong_test(test_random_cases LINK bettong_app SOURCES
  random/drawn_case.cpp
  random/long_runs_test.cpp
  random/random_cases_test.cpp
  random/symmetry.cpp
  support/world.cpp)

add_test(NAME engines_on_three_ranks COMMAND ${in_test_environment}
  "${MPIEXEC_EXECUTABLE}" ${MPIEXEC_NUMPROC_FLAG} 3 $<TARGET_FILE:test_engines> --gtest_filter=*OnAnyRanks* --gtest_brief=1)
set_tests_properties(engines_on_three_ranks PROPERTIES TIMEOUT ${time_limit} PROCESSORS 2)

# Debian's Python has the packages that scripts/test installs; another one on the PATH may not.
find_program(BETTONG_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB python_tests CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" */test_*.py)
list(REMOVE_ITEM python_tests bitwise/test_golden.py)  # for scripts/test --device
function(bettong_python_test name file)
  add_test(NAME ${name} WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
           COMMAND ${in_test_environment} ${ARGN} "${BETTONG_PYTHON}" -m pytest -q -rs tests/${file})
  set_tests_properties(${name} PROPERTIES TIMEOUT ${time_limit})
endfunction()

# The two suites come in parts, so that they fill any number of cores. CTest starts the tests of most cost first.
set(parts 6)
foreach(file IN LISTS python_tests)
  if(file MATCHES "test_(bitwise|convergence)")
    foreach(part RANGE 1 ${parts})
      bettong_python_test(${file}:${part} ${file} BETTONG_TEST_PART=${part}/${parts})
      set_tests_properties(${file}:${part} PROPERTIES COST 50)
    endforeach()
  else()
    bettong_python_test(${file} ${file})
  endif()
endforeach()
set_tests_properties(cli/test_installed.py cli/test_magnetic.py PROPERTIES COST 100)
