cmake_minimum_required(VERSION 3.22)
project(mpi_module LANGUAGES C)

find_package(proxflow REQUIRED COMPONENTS mpi)
add_executable(mpi_module main.c)
target_link_libraries(mpi_module PRIVATE proxflow::mpi)
