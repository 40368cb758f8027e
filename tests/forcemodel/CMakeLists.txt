grainforce_tests(forcemodel grainforce_forcemodel hwy::hwy)
# The reference is slow by design.
set_source_files_properties(reference.cpp PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CXX_COMPILER_ID:MSVC>>:-O2>)
