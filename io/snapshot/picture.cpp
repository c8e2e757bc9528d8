#include "io/snapshot/picture.hpp"

#include <fmt/format.h>
#include <gd.h>
#include <gdfontl.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "core/error.hpp"

namespace bettong::io {

namespace {

constexpr int left_margin = 84, right_margin = 140, top_margin = 40, bottom_margin = 56;  // pixels, of each panel
constexpr int bar_gap = 14, bar_width = 16, tick_length = 5;
constexpr int black = 0, white = 0xffffff;

// From black through purple and orange to pale yellow, ever lighter.
int colour_of(double shade) {
  constexpr double stops[5][3] = {{5, 5, 20}, {80, 25, 110}, {190, 55, 85}, {245, 140, 25}, {250, 250, 170}};
  shade = shade >= 0 && shade <= 1 ? shade : 0.5;
  const int n = std::min(static_cast<int>(4 * shade), 3);
  int colour = 0;
  for (int channel = 0; channel < 3; ++channel)
    colour = 256 * colour +
             static_cast<int>(stops[n][channel] + (4 * shade - n) * (stops[n + 1][channel] - stops[n][channel]));
  return colour;
}

struct Tick {
  double share;  // of the way along
  std::string text;
};

// Multiples of 1, 2 or 5 times a power of ten, at most `most` steps apart in all.
std::vector<Tick> ticks_of(double from, double to, int most, bool are_logarithms) {
  const auto text = [&](double value, int digits) {
    return fmt::format("{:.{}g}", are_logarithms ? std::pow(10, value) : value + 0.0, digits);
  };
  if (!(to - from > 1e-5 * std::abs(to))) return {{0.5, text(to, 4)}};
  const double least = std::max((to - from) / std::max(most, 1), are_logarithms ? 1.0 : 0.0),
               ten = std::pow(10, std::floor(std::log10(least)));
  const double step = ten * (least <= ten ? 1 : (least <= 2 * ten ? 2 : (least <= 5 * ten ? 5 : 10)));
  std::vector<Tick> ticks;
  for (auto n = std::llround(std::ceil(from / step - 1e-9)); static_cast<double>(n) * step <= to + 1e-9 * step; ++n)
    ticks.push_back({(static_cast<double>(n) * step - from) / (to - from), text(static_cast<double>(n) * step, 6)});
  return ticks;
}

class Canvas {
 public:
  Canvas(int width, int height) : image_(gdImageCreateTrueColor(width, height), gdImageDestroy) {
    if (!image_) throw RunError("there is no memory for a picture.");
    gdImageFilledRectangle(image_.get(), 0, 0, width, height, white);
  }

  // `anchor` is 0 where the text starts at x, 1 where it is centred there and 2 where it ends.
  void write(int x, int y, std::string text, int anchor) {
    gdImageString(image_.get(), font_, x - anchor * width_of(text) / 2, y - font_->h / 2,
                  reinterpret_cast<unsigned char*>(text.data()), black);
  }

  void write_upwards(int x, int y, std::string text) {
    gdImageStringUp(image_.get(), font_, x - font_->h / 2, y + width_of(text) / 2,
                    reinterpret_cast<unsigned char*>(text.data()), black);
  }

  // shade(x, y) is from 0 to 1, with y from the bottom.
  template <class Shade>
  void fill_frame(int left, int bottom, int width, int height, Shade shade) {
    for (int y = 0; y < height; ++y)
      for (int x = 0; x < width; ++x) gdImageSetPixel(image_.get(), left + x, bottom - 1 - y, colour_of(shade(x, y)));
    gdImageRectangle(image_.get(), left - 1, bottom - height - 1, left + width, bottom, black);
  }

  // `side` is -1 for ticks to the left and 1 to the right.
  void mark_upwards(int x, int bottom, int height, int side, const std::vector<Tick>& ticks) {
    for (const Tick& tick : ticks) {
      const int y = bottom - static_cast<int>(tick.share * height);
      gdImageLine(image_.get(), x, y, x + side * tick_length, y, black);
      write(x + side * (tick_length + 4), y, tick.text, 1 - side);
    }
  }

  void mark_along(int left, int y, int width, const std::vector<Tick>& ticks) {
    for (const Tick& tick : ticks) {
      const int x = left + static_cast<int>(tick.share * width);
      gdImageLine(image_.get(), x, y, x, y + tick_length, black);
      write(x, y + tick_length + 10, tick.text, 1);
    }
  }

  std::string png() const {
    int size = 0;
    const std::unique_ptr<void, void (*)(void*)> bytes(gdImagePngPtr(image_.get(), &size), gdFree);
    if (!bytes) throw RunError("a picture could not be encoded.");
    return {static_cast<const char*>(bytes.get()), static_cast<std::size_t>(size)};
  }

 private:
  int width_of(const std::string& text) const { return font_->w * static_cast<int>(text.size()); }

  std::unique_ptr<gdImage, void (*)(gdImagePtr)> image_;
  gdFontPtr font_ = gdFontGetLarge();
};

}  // namespace

std::string png_of(const std::string& title, const PictureAxis& right, const PictureAxis& up,
                   const std::vector<PicturePanel>& panels) {
  const int panel_width = left_margin + right.pixels + right_margin, bar_height = std::max(up.pixels, 200);
  const int bottom = top_margin + bar_height, width = panel_width * static_cast<int>(panels.size());
  Canvas canvas(width, bottom + bottom_margin);
  canvas.write(width / 2, top_margin / 2 - 2, title, 1);
  int left = left_margin;
  for (const PicturePanel& panel : panels) {
    const auto [least, most] = std::minmax_element(panel.values.begin(), panel.values.end());
    const bool is_logarithmic = *least > 0 && *most > 100 * *least;
    const auto scaled = [&](double value) { return is_logarithmic ? std::log10(value) : value; };
    const double from = scaled(*least), to = scaled(*most);
    canvas.fill_frame(left, bottom, right.pixels, up.pixels,
                      [&](int x, int y) { return (scaled(panel.values[y * right.pixels + x]) - from) / (to - from); });
    canvas.mark_along(left, bottom, right.pixels, ticks_of(right.from, right.to, right.pixels / 60, false));
    canvas.mark_upwards(left - 1, bottom, up.pixels, -1, ticks_of(up.from, up.to, up.pixels / 50, false));
    canvas.write(left + right.pixels / 2, bottom + 38, right.label, 1);
    canvas.write_upwards(left - left_margin + 14, bottom - up.pixels / 2, up.label);
    const int bar = left + right.pixels + bar_gap;
    canvas.fill_frame(bar, bottom, bar_width, bar_height, [&](int /*x*/, int y) { return (y + 0.5) / bar_height; });
    canvas.mark_upwards(bar + bar_width, bottom, bar_height, 1, ticks_of(from, to, 7, is_logarithmic));
    canvas.write_upwards(left + right.pixels + right_margin - 22, bottom - bar_height / 2, panel.label);
    left += panel_width;
  }
  return canvas.png();
}

}  // namespace bettong::io
