// The page that `bettong audit RUN` writes: one HTML file that needs nothing else.
#pragma once

#include "app/audit/folder_check.hpp"

namespace bettong::app::audit {

std::string referee_page(const RunCheck& run);

}  // namespace bettong::app::audit
