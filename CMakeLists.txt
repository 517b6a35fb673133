cmake_minimum_required(VERSION 3.22)
project(proxflow VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "The double-proximal primal-dual flow as a CVODE problem module")

option(PROXFLOW_BUILD_TESTS "Build the test suite" ${PROJECT_IS_TOP_LEVEL})
option(PROXFLOW_WERROR "Treat compiler warnings as errors" OFF)
option(PROXFLOW_GPL "Use CHOLMOD's GPL modules (Modify and Supernodal)" ON)
set(PROXFLOW_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)

include(Dependencies)
include(Targets)

add_subdirectory(lib)
add_subdirectory(solvers)
add_subdirectory(problems)
add_subdirectory(bench)
include(Libraries)
add_subdirectory(cli)

if(PROXFLOW_BUILD_TESTS)
  enable_language(CXX)
  enable_testing()
  add_subdirectory(tests)
endif()
