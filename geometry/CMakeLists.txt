grainforce_library(geometry grainforce_base)
target_link_libraries(grainforce_geometry PRIVATE hwy::hwy)

grainforce_add_subfolders()
