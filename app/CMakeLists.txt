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
  audit/audit_log.cpp
  audit/audited_engine.cpp
  audit/auditor.cpp
  audit/collector.cpp
  audit/comparison.cpp
  audit/cycle_samples.cpp
  audit/draw.cpp
  audit/folder_check.cpp
  audit/log_checks.cpp
  audit/recompute.cpp
  audit/referee_page.cpp
  audit/sample_file.cpp
  audit/sampler.cpp
  audit/stored_check.cpp
  commands/any_output.cpp
  commands/archive.cpp
  commands/audit.cpp
  commands/check.cpp
  commands/command_line.cpp
  commands/diff.cpp
  commands/dry_run.cpp
  commands/exact_errors.cpp
  commands/finer_field.cpp
  commands/first_parting.cpp
  commands/info.cpp
  commands/other_editions.cpp
  commands/python.cpp
  commands/replay.cpp
  commands/reproduce.cpp
  commands/resample.cpp
  commands/rounding.cpp
  commands/run.cpp
  commands/run_inputs.cpp
  commands/solutions.cpp
  commands/tar.cpp
  commands/vectors.cpp
  run/case.cpp
  run/case_changes.cpp
  run/checkpoint.cpp
  run/energy_drift.cpp
  run/engines.cpp
  run/failure.cpp
  run/folder.cpp
  run/folder_lock.cpp
  run/given_particles.cpp
  run/held_folder.cpp
  run/initial_field.cpp
  run/light_snapshot.cpp
  run/lineage.cpp
  run/logs.cpp
  run/memory_estimate.cpp
  run/newborn.cpp
  run/ownership.cpp
  run/reports.cpp
  run/restart_case.cpp
  run/run_record.cpp
  run/simulation.cpp
  run/simulation_start.cpp
  run/simulation_state.cpp
  run/step_collapse.cpp
  run/step_log.cpp
  run/stop_requests.cpp
  run/warnings.cpp
  subjects/accretion.cpp
  subjects/built_in.cpp
  subjects/cooling.cpp
  subjects/driving.cpp
  subjects/events.cpp
  subjects/feedback.cpp
  subjects/radiation.cpp
  subjects/subject.cpp
  subjects/supernovae.cpp
  vectors/judge.cpp
  vectors/ladder.cpp
  vectors/scene.cpp
  vectors/single_results.cpp
  PUBLIC bettong_problems bettong_snapshot bettong_gpu bettong_reference bettong_digest
  PRIVATE Threads::Threads CLI11::CLI11 nlohmann_json::nlohmann_json)
add_dependencies(bettong_app bettong_build_info)

add_executable(bettong main.cpp)
target_link_libraries(bettong PRIVATE bettong_app)
