if(GRAINFORCE_OPENCASCADE)
  grainforce_tests(cad grainforce_plugin grainforce_opencascade grainforce_test_support)
  # The OpenCASCADE reader is looked for beside the program.
  set_target_properties(test_cad PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
