cmake_minimum_required(VERSION 3.21)
project(cosmic_rays LANGUAGES C CXX)

if(NOT TARGET bettong::app)
  find_package(bettong REQUIRED)
endif()

add_executable(cosmic_rays main.cpp)
target_link_libraries(cosmic_rays PRIVATE bettong::app)
bettong_add_interaction(cosmic_rays HEADER cosmic_rays.hpp TYPE Emit Diffuse DiffusionLimit)
