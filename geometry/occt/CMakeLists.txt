# OpenCASCADE takes longer to load than a small job takes to run, and a damaged file can crash it. So it lives
# in a program of its own, which plugin/stock runs when a solid needs it.
if(NOT GRAINFORCE_OPENCASCADE)
  return()
endif()

find_path(GRAINFORCE_OCCT_INCLUDE_DIR Standard_Version.hxx PATH_SUFFIXES opencascade REQUIRED)
add_library(grainforce_opencascade INTERFACE)
target_include_directories(grainforce_opencascade SYSTEM INTERFACE ${GRAINFORCE_OCCT_INCLUDE_DIR})
# OpenCASCADE's own CMake package demands every one of its toolkits and their dependencies, the viewer's
# too. The second name of a pair is the toolkit's since version 7.8.
foreach(toolkit TKernel TKMath TKG3d TKBRep TKTopAlgo TKPrim TKBO TKMesh TKXSBase "TKSTEP;TKDESTEP" "TKIGES;TKDEIGES")
  list(GET toolkit 0 name)
  find_library(GRAINFORCE_OCCT_${name} NAMES ${toolkit} REQUIRED)
  target_link_libraries(grainforce_opencascade INTERFACE ${GRAINFORCE_OCCT_${name}})
endforeach()

add_executable(grainforce_occt main.cpp tessellate.cpp)
target_include_directories(grainforce_occt PRIVATE ../include ${PROJECT_SOURCE_DIR}/base/include)
target_link_libraries(grainforce_occt PRIVATE grainforce_opencascade)
target_compile_definitions(grainforce_occt PRIVATE $<$<BOOL:${GRAINFORCE_SANITIZE}>:GRAINFORCE_SANITIZED>)
set_target_properties(grainforce_occt PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
grainforce_compile_options(grainforce_occt)
install(TARGETS grainforce_occt RUNTIME DESTINATION ${CMAKE_INSTALL_LIBDIR}/grainforce)
