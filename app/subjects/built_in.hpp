// The subjects that come with Bettong.
#pragma once

#include "app/subjects/subject.hpp"

namespace bettong::app {

// In the order in which those of one Moment act. Adds their state to `declared`, which must be empty.
std::vector<Subject> built_in_subjects(const Settings& settings, Declarations& declared);

}  // namespace bettong::app
