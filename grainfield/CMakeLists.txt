grainforce_library(grainfield grainforce_base)

if(NOT MSVC)
  # The per-point loops are written for the compiler to vectorise. It will turn their conditions into
  # selects only if arithmetic cannot trap, and `omp simd` tells it that their arrays do not overlap.
  target_compile_options(grainforce_grainfield PRIVATE -fno-trapping-math -fopenmp-simd)
  # Clang warns of each such loop that it leaves scalar, as it does under the sanitizers.
  target_compile_options(grainforce_grainfield PRIVATE $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-pass-failed>)
endif()

find_path(GRAINFORCE_NANOFLANN_INCLUDE_DIR nanoflann.hpp REQUIRED)
target_include_directories(grainforce_grainfield SYSTEM PRIVATE ${GRAINFORCE_NANOFLANN_INCLUDE_DIR})
