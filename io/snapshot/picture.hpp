// Coloured maps side by side, with axes and colour bars, as a PNG file.
#pragma once

#include <string>
#include <vector>

namespace bettong::io {

struct PictureAxis {
  std::string label;
  double from, to;
  int pixels;
};

struct PicturePanel {
  std::string label;
  std::vector<double> values;  // by row, from the bottom
};

std::string png_of(const std::string& title, const PictureAxis& right, const PictureAxis& up,
                   const std::vector<PicturePanel>& panels);

}  // namespace bettong::io
