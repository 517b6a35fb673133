cmake_minimum_required(VERSION 3.22)
project(cvodes_sensitivity C)

# CVODES has the same symbols as CVODE, so this links the core library, which brings in neither.
find_package(proxflow REQUIRED COMPONENTS core)
add_executable(cvodes_sensitivity main.c)
target_link_libraries(cvodes_sensitivity PRIVATE proxflow::core SUNDIALS::cvodes)
