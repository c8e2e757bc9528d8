add_executable(scale_model scale_model.cpp)
target_link_libraries(scale_model PRIVATE bettong_gpu bettong_snapshot fmt::fmt)
