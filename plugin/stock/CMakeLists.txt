grainforce_plugin_sources()

if(GRAINFORCE_OPENCASCADE)
  add_dependencies(grainforce_plugin grainforce_occt)
  target_link_libraries(grainforce_plugin PRIVATE ${CMAKE_DL_LIBS})
  file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_source_files_properties(cad_reader.cpp TARGET_DIRECTORY grainforce_plugin PROPERTIES
    INCLUDE_DIRECTORIES ${PROJECT_SOURCE_DIR}/geometry
    COMPILE_DEFINITIONS "GRAINFORCE_WITH_OPENCASCADE;GRAINFORCE_BIN_TO_LIB=\"${bin_to_lib}\"")
endif()
