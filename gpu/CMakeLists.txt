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
  cooling/vector_cooling.cpp
  gas/row_fluxes.cpp
  gas/vector_marks.cpp
  gas/vector_ranges.cpp
  gas/vector_sweep.cpp
  gravity/vector_clouds.cpp
  gravity/vector_kicks.cpp
  gravity/vector_multigrid.cpp
  magnetic/vector_cells.cpp
  magnetic/vector_sweep.cpp
  mesh/vector_flags.cpp
  mesh/vector_transfer.cpp
  radiation/vector_light.cpp
  vector_survey.cpp
  PUBLIC bettong_physics)
# Debian's xsimd target asks for a library that it does not need or ship.
target_include_directories(bettong_simd SYSTEM PRIVATE $<TARGET_PROPERTY:xsimd,INTERFACE_INCLUDE_DIRECTORIES>)

bettong_library(bettong_kernels SOURCES
  cooling/cooling.cpp
  driving/driving.cpp
  gas/device_sweep.cpp
  gas/hydro.cpp
  gas/scalar_ranges.cpp
  gravity/clouds.cpp
  gravity/gravity.cpp
  gravity/multigrid.cpp
  gravity/open_faces.cpp
  gravity/poisson.cpp
  gravity/potential_energy.cpp
  gravity/work.cpp
  magnetic/induction.cpp
  magnetic/magnetic.cpp
  mesh/flags.cpp
  mesh/transfer.cpp
  particles/drift.cpp
  particles/particles.cpp
  particles/windows.cpp
  radiation/radiation.cpp
  runtime/device.cpp
  runtime/device_memory.cpp
  sinks/sinks.cpp
  stars/feedback.cpp
  stars/formation.cpp
  stars/supernovae.cpp
  survey.cpp
  PUBLIC bettong_simd)
bettong_use_kokkos(bettong_kernels)

bettong_library(bettong_gpu SOURCES
  engine.cpp
  gravity/multigrid_bottom.cpp
  gravity/multigrid_plan.cpp
  inspection.cpp
  magnetic/edge_plan.cpp
  mesh/block_io.cpp
  mesh/halo_plan.cpp
  mesh/mesh.cpp
  mesh/partition.cpp
  mesh/regrid.cpp
  particles/sum_records.cpp
  particles/window_plan.cpp
  runtime/mpi_ranks.cpp
  PUBLIC bettong_kernels PRIVATE MPI::MPI_CXX)

target_link_libraries(bettong_kernels PRIVATE bettong_gpu)

# g++ 12 warns of its own AVX-512 intrinsics (its bug 105593).
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  target_compile_options(bettong_simd PRIVATE -Wno-maybe-uninitialized -Wno-uninitialized)
endif()
