cmake_minimum_required(VERSION 3.25)
project(own_solver LANGUAGES CXX)

set(STIFFBENCH_GIT "" CACHE STRING "A git URL to fetch stiffbench from, instead of an installed package")
if(STIFFBENCH_GIT)
  include(FetchContent)
  FetchContent_Declare(stiffbench GIT_REPOSITORY "${STIFFBENCH_GIT}" GIT_TAG main)
  FetchContent_MakeAvailable(stiffbench)
else()
  find_package(stiffbench 1.0 REQUIRED)
endif()

add_executable(own_solver main.cpp)
target_link_libraries(own_solver PRIVATE stiffbench::stiffbench)
