find_package(benchmark REQUIRED)
add_executable(kernel_bench kernel_bench.cpp)
target_link_libraries(kernel_bench PRIVATE grainforce_forcemodel hwy::hwy benchmark::benchmark_main)
grainforce_compile_options(kernel_bench)
