get_directory_property(options COMPILE_OPTIONS)
get_target_property(arithmetic bettong_repro INTERFACE_COMPILE_OPTIONS)
list(FILTER options EXCLUDE REGEX "^-W")
string(JOIN " " flags ${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}} ${options} ${arithmetic})
set(build_info "${CMAKE_CURRENT_BINARY_DIR}/build_info.cpp")
add_custom_target(bettong_build_info BYPRODUCTS "${build_info}" VERBATIM COMMAND "${CMAKE_COMMAND}"
  "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DOUTPUT=${build_info}" "-DVERSION=${PROJECT_VERSION}" "-DFLAGS=${flags}"
  "-DCOMPILER=${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}"
  "-DLIBRARIES=Boost ${Boost_VERSION}, xsimd ${xsimd_VERSION}, HDF5 ${HDF5_VERSION}, xxHash ${xxhash_VERSION}"
  -P "${PROJECT_SOURCE_DIR}/cmake/BuildInfo.cmake")

bettong_library(bettong_app SOURCES
  "${build_info}"
  case.cpp
  checkpoint.cpp
  command_line.cpp
  diff_command.cpp
  engines.cpp
  failure.cpp
  first_parting.cpp
  info_commands.cpp
  memory_estimate.cpp
  newborn.cpp
  python_commands.cpp
  reproduce_command.cpp
  resample_command.cpp
  rounding_command.cpp
  run_command.cpp
  run_folder.cpp
  run_logs.cpp
  run_reports.cpp
  simulation.cpp
  simulation_state.cpp
  solution_commands.cpp
  step_log.cpp
  stop_requests.cpp
  vectors_command.cpp
  PUBLIC bettong_problems bettong_snapshot bettong_gpu bettong_reference bettong_digest
  PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
add_dependencies(bettong_app bettong_build_info)

add_executable(bettong main.cpp)
target_link_libraries(bettong PRIVATE bettong_app)
