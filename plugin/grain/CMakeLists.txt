grainforce_plugin_sources()

find_package(JPEG REQUIRED)
find_package(PNG REQUIRED)
target_link_libraries(grainforce_plugin PRIVATE JPEG::JPEG PNG::PNG)
