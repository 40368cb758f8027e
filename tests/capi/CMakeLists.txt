grainforce_tests(capi grainforce::grainforce grainforce_test_cli)
