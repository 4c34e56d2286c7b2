find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(FastFloat REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(benchmark REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pegtl REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(OpenMP REQUIRED)

# Debian ships no usable CMake package for these; that of SUNDIALS would pull in MPI.
foreach(library IN ITEMS amd klu gmp mpfr sundials_arkode sundials_cvode sundials_nvecserial)
  find_library(STIFFBENCH_${library} ${library} REQUIRED)
endforeach()

# The OpenMP build of OpenBLAS: it shares our threads, and is safe to call from them.
find_library(STIFFBENCH_openblas openblas PATH_SUFFIXES openblas-openmp REQUIRED)
cmake_path(GET STIFFBENCH_openblas PARENT_PATH STIFFBENCH_OPENBLAS_FOLDER)
