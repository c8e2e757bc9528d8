// A quick look at a run: density and temperature in the middle plane across the shortest side of the box.
#pragma once

#include <filesystem>

#include "core/engine.hpp"

namespace bettong::io {

// Collective. Returns a caption with the ranges of the colours. Gas with one temperature shows its speed instead.
std::string write_slice_image(const std::filesystem::path& path, Engine& engine,
                              const std::function<double(ConstCellValues)>& temperature, const std::string& title = "",
                              bool shows_speed = false);

}  // namespace bettong::io
