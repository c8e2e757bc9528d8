// What the subjects that need single stars share.
#pragma once

#include "app/subjects/subject.hpp"
#include "physics/stars/life.hpp"

namespace bettong::app {

// Declares the column life_fraction, and any tables that replace the built-in lifetimes and fates.
physics::LifeTables declare_life(const Settings& settings, SubjectBuilder& own);

}  // namespace bettong::app
