grainforce_tests(reference grainforce_rooms grainforce_test_support)
target_sources(test_reference PRIVATE ../forcemodel/reference.cpp)
# Brute force needs the optimiser.
set_source_files_properties(slow_reference.cpp ../forcemodel/reference.cpp PROPERTIES
                            COMPILE_OPTIONS $<$<NOT:$<CXX_COMPILER_ID:MSVC>>:-O3>)
