cmake_minimum_required(VERSION 3.22)
project(arkode C)

find_package(proxflow REQUIRED COMPONENTS core)
add_executable(arkode main.c)
target_link_libraries(arkode PRIVATE proxflow::core SUNDIALS::arkode SUNDIALS::sunlinsolklu)
