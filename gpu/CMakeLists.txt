get_target_property(kokkos_flags Kokkos::kokkoscore INTERFACE_COMPILE_OPTIONS)
bettong_refuse_inexact_flags("Kokkos in ${Kokkos_DIR}" "${kokkos_flags}")

add_library(bettong_kokkos INTERFACE)
bettong_public_name(bettong_kokkos)
target_link_libraries(bettong_kokkos INTERFACE Kokkos::kokkos)
if("CUDA" IN_LIST Kokkos_DEVICES AND NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  target_compile_options(bettong_kokkos INTERFACE --fmad=false)
  # Calls from device code to host functions are errors. Kokkos 3.4's nvcc_wrapper cannot pass --Werror.
  foreach(number 20011 20013 20014 20015)
    target_compile_options(bettong_kokkos INTERFACE "SHELL:-Xcudafe --diag_error=${number}")
  endforeach()
endif()

# Only bettong_kernels links Kokkos, so only its files pass through nvcc.
bettong_library(bettong_simd SOURCES
  simd/cell_kernels.cpp
  simd/cloud_kernels.cpp
  simd/hydro_sweep.cpp
  simd/multigrid_rows.cpp
  PUBLIC bettong_physics)
# Debian's xsimd target asks for a library that it does not need or ship.
target_include_directories(bettong_simd SYSTEM PRIVATE $<TARGET_PROPERTY:xsimd,INTERFACE_INCLUDE_DIRECTORIES>)

bettong_library(bettong_kernels SOURCES
  clouds.cpp
  creation.cpp
  device.cpp
  device_memory.cpp
  flags.cpp
  gravity.cpp
  hydro.cpp
  local_operators.cpp
  multigrid.cpp
  particles.cpp
  regrid.cpp
  supernovae.cpp
  transfer.cpp
  windows.cpp
  PUBLIC bettong_simd)
bettong_use_kokkos(bettong_kernels)

bettong_library(bettong_gpu SOURCES
  block_io.cpp
  engine.cpp
  halo_plan.cpp
  mesh.cpp
  mpi_ranks.cpp
  multigrid_bottom.cpp
  multigrid_plan.cpp
  partition.cpp
  window_plan.cpp
  PUBLIC bettong_kernels PRIVATE MPI::MPI_CXX)

target_link_libraries(bettong_kernels PRIVATE bettong_gpu)

# g++ 12 warns of its own AVX-512 intrinsics (its bug 105593).
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  target_compile_options(bettong_simd PRIVATE -Wno-maybe-uninitialized -Wno-uninitialized)
endif()
