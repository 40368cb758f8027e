cmake_minimum_required(VERSION 3.22)
project(grainforce VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Cutting forces and safe feeds for wood, from G-code")

option(GRAINFORCE_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(GRAINFORCE_WERROR "Treat warnings as errors" ${PROJECT_IS_TOP_LEVEL})
option(GRAINFORCE_OPENCASCADE "Read STEP, IGES and BREP stock through OpenCASCADE" ON)
option(GRAINFORCE_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(GRAINFORCE_FUZZ "Build the libFuzzer targets (needs clang)" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/targets.cmake)

find_package(fmt REQUIRED)
find_package(TBB REQUIRED)
find_package(hwy REQUIRED)

add_subdirectory(base)
add_subdirectory(gcode)
add_subdirectory(geometry)
add_subdirectory(grainfield)
add_subdirectory(forcemodel)
add_subdirectory(plugin)

if(GRAINFORCE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
