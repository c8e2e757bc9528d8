// The key `preset`, which gives other keys the values of the printed paper or of Quokka.
#pragma once

#include "io/input/case_file.hpp"

namespace bettong::io {

// Supplies the keys that the case leaves out, so it comes before they are read.
void apply_preset(const Section& root);

}  // namespace bettong::io
