#include "app/subjects/built_in.hpp"

namespace bettong::app {

void declare_cooling(const Settings& settings, SubjectBuilder& own);
void read_driving(const io::Section& in, Settings& settings);
void declare_driving(const Settings& settings, SubjectBuilder& own);
void declare_accretion(const Settings& settings, SubjectBuilder& own);
void read_jets(const io::Section& in, Settings& settings);
void declare_jets(const Settings& settings, SubjectBuilder& own);
void read_winds(const io::Section& in, Settings& settings);
void declare_winds(const Settings& settings, SubjectBuilder& own);
void declare_ageing(const Settings& settings, SubjectBuilder& own);
void declare_supernovae(const Settings& settings, SubjectBuilder& own);
void read_radiation(const io::Section& in, Settings& settings);
void declare_radiation(const Settings& settings, SubjectBuilder& own);

namespace {

struct BuiltIn {
  const char* name;
  Moment moment;
  void (*declare)(const Settings& settings, SubjectBuilder& own);
  void (*read_keys)(const io::Section& in, Settings& settings) = nullptr;  // unless they are common ones
};

const BuiltIn in_order[] = {{"cooling", Moment::around_hydro, declare_cooling},
                            {"driving", Moment::after_motion, declare_driving, read_driving},
                            {"accretion", Moment::exchange, declare_accretion},
                            {"jets", Moment::exchange, declare_jets, read_jets},
                            {"winds", Moment::exchange, declare_winds, read_winds},
                            {"ageing", Moment::exchange, declare_ageing},
                            {"supernovae", Moment::exchange, declare_supernovae},
                            {"radiation", Moment::exchange, declare_radiation, read_radiation}};

}  // namespace

std::vector<Subject> built_in_subjects(const Settings& settings, Declarations& declared) {
  std::vector<Subject> subjects;
  io::TableFiles no_files;
  for (const BuiltIn& row : in_order) {
    SubjectBuilder own(subjects.emplace_back(Subject{row.name, row.moment}), declared, no_files);
    row.declare(settings, own);
  }
  return subjects;
}

}  // namespace bettong::app

bettong::Settings bettong::io::read_settings(const Section& root, TableFiles& tables) {
  Settings settings = read_common_settings(root, tables);
  for (const app::BuiltIn& row : app::in_order)
    if (row.read_keys != nullptr) row.read_keys(root.section(row.name), settings);
  app::built_in_subjects(settings, settings.declared);
  return settings;
}
