find_package(nlohmann_json REQUIRED)

grainforce_tests(cli grainforce_test_cli nlohmann_json::nlohmann_json)
