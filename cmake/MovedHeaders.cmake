# Keeps every header path of a release compiling: writes a forwarding header for each row of moved_headers.txt.
set(bettong_forwarding_folder "${PROJECT_BINARY_DIR}/moved_headers")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${CMAKE_CURRENT_LIST_DIR}/moved_headers.txt")
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/moved_headers.txt" rows REGEX "^[a-z]")
foreach(row IN LISTS rows)
  separate_arguments(row)
  list(POP_FRONT row released)
  list(TRANSFORM row REPLACE ".+" "#include \"\\0\"\n")
  string(JOIN "" includes ${row})
  file(CONFIGURE OUTPUT "${bettong_forwarding_folder}/${released}" @ONLY
       CONTENT "// A header of an earlier release.\n#pragma once\n@includes@")
endforeach()
# For projects that take Bettong in with add_subdirectory.
target_include_directories(bettong_repro INTERFACE "$<BUILD_INTERFACE:${bettong_forwarding_folder}>")
