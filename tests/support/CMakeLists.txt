add_library(grainforce_test_support STATIC support.cpp)
target_include_directories(grainforce_test_support PUBLIC ..)
target_link_libraries(grainforce_test_support PUBLIC grainforce_base)
target_compile_definitions(grainforce_test_support PRIVATE GRAINFORCE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                           GRAINFORCE_BINARY_DIR="${PROJECT_BINARY_DIR}")
target_compile_options(grainforce_test_support PRIVATE -O0)
grainforce_compile_options(grainforce_test_support)

# The same, for tests that run the program.
add_library(grainforce_test_cli INTERFACE)
target_link_libraries(grainforce_test_cli INTERFACE grainforce_test_support)
add_dependencies(grainforce_test_cli grainforce)
