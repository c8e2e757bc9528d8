# The same bits everywhere need IEEE arithmetic as written: no fused multiply-add and no fast-math.

function(bettong_refuse_inexact_flags origin flags)
  set(inexact "-Ofast|-ffast-math|-funsafe-math-optimizations|-fassociative-math|-freciprocal-math"
              "|-ffinite-math-only|-fno-signed-zeros|-ffp-contract=(fast|on)|-ffp-model=fast|-fp-model[= ]fast"
              "|-mfpmath=387|--?use_fast_math|--?fmad[= ]true")
  string(JOIN "" inexact ${inexact})
  if(flags MATCHES "${inexact}")
    message(FATAL_ERROR "${origin} holds ${CMAKE_MATCH_0}, which changes floating-point results. Remove it.")
  endif()
endfunction()

string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
foreach(origin CMAKE_CXX_FLAGS CMAKE_CXX_FLAGS_${build_type} CMAKE_EXE_LINKER_FLAGS)
  bettong_refuse_inexact_flags(${origin} "${${origin}}")
endforeach()

# The headers of core/repro and the flags that they need. Every other target builds on this one.
add_library(bettong_repro INTERFACE)
bettong_public_name(bettong_repro)
target_compile_features(bettong_repro INTERFACE cxx_std_17)
target_include_directories(bettong_repro INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/bettong>")
# Without errno a square root is one instruction; its value is the same.
target_compile_options(bettong_repro INTERFACE -ffp-contract=off -fno-math-errno)
if(BETTONG_SANITIZE)
  target_link_options(bettong_repro INTERFACE -fsanitize=address,undefined)
endif()
