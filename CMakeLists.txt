cmake_minimum_required(VERSION 3.25)
project(stiffbench VERSION 1.0.0 LANGUAGES CXX
        DESCRIPTION "Tells which solver to trust on a stiff Markov chain")

option(STIFFBENCH_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(STIFFBENCH_BENCHMARKS "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(STIFFBENCH_FUZZERS "Build the libFuzzer targets; needs Clang" OFF)
option(STIFFBENCH_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Data.cmake)

add_subdirectory(support)
add_subdirectory(cases)
add_subdirectory(references)
add_subdirectory(solvers)
add_subdirectory(reports)
add_subdirectory(harness)
#LATER
