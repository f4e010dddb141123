cmake_minimum_required(VERSION 3.17)
project(ring C)

add_library(ring ring.c)
add_executable(mark main.c)
target_compile_definitions(mark PRIVATE SLOTS=8)
target_link_libraries(mark ring)
