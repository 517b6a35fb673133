cmake_minimum_required(VERSION 3.22)
project(custom_term C)

find_package(proxflow REQUIRED)
add_executable(custom_term main.c)
target_link_libraries(custom_term PRIVATE proxflow::proxflow)
