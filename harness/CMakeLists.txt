stiffbench_folder(harness USES cases references solvers reports WITHOUT main.cpp api/library.cpp
  LINKS Boost::headers CLI11::CLI11 Eigen3::Eigen OpenMP::OpenMP_CXX benchmark::benchmark ${STIFFBENCH_mpfr}
        ${STIFFBENCH_gmp} ${STIFFBENCH_openblas})
set_source_files_properties(environment.cpp PROPERTIES
  COMPILE_DEFINITIONS STIFFBENCH_BENCHMARK_VERSION="${benchmark_VERSION}")

set(version_source "${CMAKE_CURRENT_BINARY_DIR}/version.cpp")
add_custom_target(stiffbench_version BYPRODUCTS "${version_source}"
  COMMAND "${CMAKE_COMMAND}" "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DVERSION=${PROJECT_VERSION}"
          "-DOUTPUT=${version_source}" -P "${PROJECT_SOURCE_DIR}/cmake/Version.cmake")
add_dependencies(stiffbench_harness stiffbench_version)
target_sources(stiffbench_harness PRIVATE "${version_source}")

add_executable(stiffbench_program main.cpp)
target_link_libraries(stiffbench_program PRIVATE stiffbench_harness)
set_target_properties(stiffbench_program PROPERTIES
  OUTPUT_NAME stiffbench RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}" EXPORT_NAME program)

add_library(stiffbench SHARED api/library.cpp)
add_library(stiffbench::stiffbench ALIAS stiffbench)
target_link_libraries(stiffbench PRIVATE stiffbench_harness)
target_compile_features(stiffbench PUBLIC cxx_std_20)
target_include_directories(stiffbench PUBLIC
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
set_target_properties(stiffbench PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# Debian's default OpenBLAS may be another build than the OpenMP one.
set_target_properties(stiffbench stiffbench_program PROPERTIES INSTALL_RPATH "${STIFFBENCH_OPENBLAS_FOLDER}")
