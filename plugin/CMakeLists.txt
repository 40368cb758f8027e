# Each subfolder adds its sources to this library, or declares a target of its own on top of it.
add_library(grainforce_plugin STATIC)
target_include_directories(grainforce_plugin PUBLIC .)
target_link_libraries(grainforce_plugin PUBLIC grainforce_gcode grainforce_forcemodel)
grainforce_compile_options(grainforce_plugin)

function(grainforce_plugin_sources)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  target_sources(grainforce_plugin PRIVATE ${sources})
endfunction()

grainforce_add_subfolders()
