file(GLOB benchmark_sources CONFIGURE_DEPENDS *.cpp)
add_executable(stiffbench_benchmarks ${benchmark_sources})
target_link_libraries(stiffbench_benchmarks PRIVATE stiffbench_test_helpers benchmark::benchmark_main OpenMP::OpenMP_CXX)
set_target_properties(stiffbench_benchmarks PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
