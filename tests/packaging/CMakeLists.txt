# A sanitised library cannot be linked into the plain example, and the package is for Debian.
if(GRAINFORCE_SANITIZE OR GRAINFORCE_FUZZ OR NOT PROJECT_IS_TOP_LEVEL OR NOT EXISTS /etc/debian_version)
  return()
endif()
grainforce_tests(packaging grainforce_test_cli)
add_dependencies(test_packaging grainforce_capi grainforce_manual)
target_compile_definitions(test_packaging PRIVATE LIBDIR="${CMAKE_INSTALL_LIBDIR}"
                                                  WITH_OPENCASCADE=$<BOOL:${GRAINFORCE_OPENCASCADE}>)
