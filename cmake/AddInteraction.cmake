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

# bettong_add_interaction(TARGET HEADER file TYPE names...) compiles kernels for both engines: interactions, kernels on
# cells and step limits. Each engine gets its own file, because nvcc cannot compile the reference engine's Boost headers.
function(bettong_add_interaction target)
  cmake_parse_arguments(arg "" "HEADER" "TYPE" ${ARGN})
  get_filename_component(header "${arg_HEADER}" ABSOLUTE)
  list(GET arg_TYPE 0 first)
  string(MAKE_C_IDENTIFIER "${target}_${first}" name)
  set(engines reference kokkos)
  set(folders reference_cpu gpu)
  set(spaces reference gpu)
  foreach(engine folder space IN ZIP_LISTS engines folders spaces)
    set(source "${CMAKE_CURRENT_BINARY_DIR}/${name}_${engine}.cpp")
    set(text "#include \"${header}\"\n#include \"app/extensions.hpp\"\n#include \"${folder}/kernels.hpp\"\n")
    foreach(type IN LISTS arg_TYPE)
      string(CONFIGURE [[

template void bettong::@space@::run_kernel(bettong::@space@::State&, const @type@&);

template <>
bool bettong::app::interact_on_@engine@(Engine& engine, const @type@& interaction) {
  auto* state = @space@::state_of(engine);
  if (state != nullptr) @space@::run_kernel(*state, interaction);
  return state != nullptr;
}
]] part @ONLY)
      string(APPEND text "${part}")
    endforeach()
    file(CONFIGURE OUTPUT "${source}" @ONLY CONTENT "@text@")
    add_library(${name}_${engine} STATIC "${source}")
    target_link_libraries(${name}_${engine} PRIVATE bettong::${space})
    target_link_libraries(${target} PRIVATE ${name}_${engine})
  endforeach()
  bettong_use_kokkos(${name}_kokkos)
endfunction()
