cmake_minimum_required(VERSION 3.21)
project(wind LANGUAGES C CXX)

if(NOT TARGET bettong::app)
  find_package(bettong REQUIRED)
endif()

add_executable(wind main.cpp)
target_link_libraries(wind PRIVATE bettong::app)
bettong_add_interaction(wind HEADER wind.hpp TYPE Wind)
