find_package(nlohmann_json REQUIRED)

grainforce_tests(laws grainforce_plugin grainforce_test_cli nlohmann_json::nlohmann_json)
