grainforce_plugin_sources()

find_package(nlohmann_json REQUIRED)
# minizip needs only zlib. libzip would load a crypto library at every start.
find_path(MINIZIP_INCLUDE_DIR minizip/unzip.h REQUIRED)
find_library(MINIZIP_LIBRARY minizip REQUIRED)
target_include_directories(grainforce_plugin SYSTEM PRIVATE ${MINIZIP_INCLUDE_DIR})
target_link_libraries(grainforce_plugin PRIVATE nlohmann_json::nlohmann_json ${MINIZIP_LIBRARY})
