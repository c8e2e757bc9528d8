// A quick look at a run: density and temperature in the middle plane of z, side by side, on logarithmic scales.
#pragma once

#include <filesystem>

#include "core/engine.hpp"

namespace bettong::io {

// Collective. Returns a caption with the ranges of the colours.
std::string write_slice_image(const std::filesystem::path& path, Engine& engine,
                              const std::function<double(ConstCellValues)>& temperature);

}  // namespace bettong::io
