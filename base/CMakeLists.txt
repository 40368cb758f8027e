grainforce_library(base fmt::fmt)
target_link_libraries(grainforce_base PRIVATE TBB::tbb)
