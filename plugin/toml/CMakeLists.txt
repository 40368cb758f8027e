find_package(tomlplusplus REQUIRED)
# The library that links it is declared in the folder above.
set_target_properties(tomlplusplus::tomlplusplus PROPERTIES IMPORTED_GLOBAL TRUE)

grainforce_plugin_sources()
target_link_libraries(grainforce_plugin PRIVATE tomlplusplus::tomlplusplus)
