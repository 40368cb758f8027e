grainforce_plugin_sources()

if(GRAINFORCE_OPENCASCADE)
  add_dependencies(grainforce_plugin grainforce_occt)
  target_link_libraries(grainforce_plugin PRIVATE ${CMAKE_DL_LIBS})
  file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_source_files_properties(cad_module.cpp TARGET_DIRECTORY grainforce_plugin PROPERTIES COMPILE_DEFINITIONS
    "GRAINFORCE_CAD_MODULE=\"grainforce_occt${CMAKE_SHARED_MODULE_SUFFIX}\";GRAINFORCE_BIN_TO_LIB=\"${bin_to_lib}\"")
endif()
