# With Intel's SYCL compiler in this prefix, it takes the place of the compiler for the kernels and the links alone.
# It is fast-math by default, and its model must come before -ffp-contract=off.
if(BETTONG_SYCL_PREFIX)
  set(bettong_icpx "${CMAKE_BINARY_DIR}/use_icpx")
  file(CONFIGURE OUTPUT "${bettong_icpx}" @ONLY CONTENT "#!/bin/sh\nshift\nexec '@BETTONG_SYCL_PREFIX@/bin/icpx' -fp-model=precise \"$@\"\n")
  file(CHMOD "${bettong_icpx}" PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
  set(CMAKE_CXX_LINKER_LAUNCHER "${bettong_icpx}")
  add_link_options("LINKER:--disable-new-dtags,-rpath,${BETTONG_SYCL_PREFIX}/lib")
endif()

# Lets a target's files hold kernels.
function(bettong_use_kokkos target)
  target_link_libraries(${target} PRIVATE bettong::kokkos)
  if("CUDA" IN_LIST Kokkos_DEVICES)
    # Kokkos finds the compiler to replace by nvcc only if no other launcher stands before it.
    set_target_properties(${target} PROPERTIES CXX_COMPILER_LAUNCHER "")
  elseif(BETTONG_SYCL_PREFIX)
    set_target_properties(${target} PROPERTIES CXX_COMPILER_LAUNCHER "${bettong_icpx}")
    target_compile_definitions(${target} PRIVATE "BETTONG_SYCL_PREFIX=\"${BETTONG_SYCL_PREFIX}\"")
    target_compile_options(${target} PRIVATE -w)
  endif()
endfunction()

# bettong_add_interaction(TARGET HEADER file TYPE name) compiles an interaction for both engines.
# Each engine gets its own file, because nvcc cannot compile the reference engine's Boost headers.
function(bettong_add_interaction target)
  cmake_parse_arguments(arg "" "HEADER;TYPE" "" ${ARGN})
  get_filename_component(header "${arg_HEADER}" ABSOLUTE)
  string(MAKE_C_IDENTIFIER "${target}_${arg_TYPE}" name)
  set(engines reference kokkos)
  set(folders reference_cpu gpu)
  set(spaces reference gpu)
  set(routines reference_cpu/five_steps.hpp gpu/particles/five_steps.hpp)
  foreach(engine folder space routine IN ZIP_LISTS engines folders spaces routines)
    set(source "${CMAKE_CURRENT_BINARY_DIR}/${name}_${engine}.cpp")
    file(CONFIGURE OUTPUT "${source}" @ONLY CONTENT [[
#include "@header@"
#include "app/extensions.hpp"
#include "@folder@/engine.hpp"
#include "@routine@"

template <>
bool bettong::app::interact_on_@engine@(Engine& engine, const @arg_TYPE@& interaction) {
  auto* state = @space@::state_of(engine);
  if (state != nullptr) @space@::interact(*state, interaction);
  return state != nullptr;
}
]])
    add_library(${name}_${engine} STATIC "${source}")
    target_link_libraries(${name}_${engine} PRIVATE bettong::${space})
    target_link_libraries(${target} PRIVATE ${name}_${engine})
  endforeach()
  bettong_use_kokkos(${name}_kokkos)
endfunction()
