cmake_minimum_required(VERSION 3.22)
project(cvode_module LANGUAGES C)

find_package(proxflow REQUIRED)
add_executable(cvode_module main.c)
target_link_libraries(cvode_module PRIVATE proxflow::proxflow)
