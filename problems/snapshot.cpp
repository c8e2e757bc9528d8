// A start from a plotfile of Bettong or another AMReX code.
#include <fmt/format.h>

#include <algorithm>

#include "core/error.hpp"
#include "core/refinement.hpp"
#include "io/snapshot/stated_facts.hpp"
#include "io/snapshot/stored_start.hpp"
#include "problems/problem.hpp"

namespace bettong::problems {

namespace {

std::filesystem::path file_of(const io::Section& in) {
  const auto path = in.file(
      "file",
      "The plotfile. The domain, the levels, the scalars and gas.magnetic come from it, unless the case gives them.");
  in.check(path.has_value(), "file", "this key is missing. Give the path of a plotfile.");
  return path.value_or("");
}

std::string list_of(const Real3& v) { return fmt::format("[{:.17e}, {:.17e}, {:.17e}]", v.x, v.y, v.z); }

// The largest that gives just the file's levels, or else the smallest.
int fitting_block(const io::Plotfile& file) {
  const Int3 cells = file.levels[0].domain.end;
  MeshSettings mesh{{cells,
                     file.lower,
                     file.upper,
                     (file.upper.x - file.lower.x) / cells.x,
                     {Boundary::outflow, Boundary::outflow, Boundary::outflow}},
                    0,
                    {}};
  mesh.regions = io::regions_of(file, io::levels_of(file), mesh.geometry);
  std::int64_t stored = 0;
  for (const io::PlotLevel& level : file.levels) stored += level.cell_count();
  for (mesh.block = 32; mesh.block > 8; mesh.block /= 2) {
    if (cells != mesh.block * (cells / mesh.block)) continue;
    const BlockTree tree = static_tree(mesh);
    if (tree.size() * tree.box(0).count() == stored) break;
  }
  return mesh.block;
}

void supply_domain(const io::CaseFile& file, const io::Plotfile& stored) {
  const io::Section mesh = file.root().section("mesh");
  const std::string where = stored.path().string();
  const Int3 own = stored.levels[0].domain.end;
  const bool is_own = !mesh.has("cells") && !mesh.has("lower") && !mesh.has("upper");
  file.supply("mesh.lower", list_of(stored.lower), where);
  file.supply("mesh.upper", list_of(stored.upper), where);
  if (mesh.has("cells")) return;
  const Real3 size = mesh.vector("upper", io::dimension::length, io::required, "") -
                     mesh.vector("lower", io::dimension::length, io::required, "");
  Int3 cells;
  for (int axis = 0; axis < 3; ++axis)
    cells[axis] =
        static_cast<int>(minimum(magnitude(size[axis] / (stored.upper - stored.lower)[axis]) * own[axis] + 0.5, 1e9));
  mesh.check(
      cells == 8 * (cells / 8), "cells",
      fmt::format(
          "{} has {} x {} x {} cells there, and a mesh needs multiples of 8. Give mesh.cells, and the gas is remapped.",
          where, cells.x, cells.y, cells.z));
  file.supply("mesh.cells", fmt::format("[{}, {}, {}]", cells.x, cells.y, cells.z), where);
  if (is_own && io::levels_of(stored) <= 24) file.supply("mesh.block", std::to_string(fitting_block(stored)), where);
}

// What the file says, and the case leaves to defaults that differ.
void note_defaults(const io::Section& root, const io::Plotfile& stored) {
  const io::StatedFacts facts = io::stated_facts(stored);
  const std::filesystem::path& path = stored.path();
  if (!root.section("gas").has("gamma") && !root.section("gas").has("sound_speed")) {
    if (!facts.gamma)
      root.notices().push_back(path.string() + " states no gamma, and gas.gamma is 5/3 by default.");
    else if (magnitude(*facts.gamma - GasSettings().gamma) > 1e-3)
      root.notices().push_back(
          fmt::format("{} was made with gamma = {}, and gas.gamma is 5/3 by default.", path.string(), *facts.gamma));
  }
  if (!facts.is_periodic && !root.section("mesh").has("boundary"))
    root.notices().push_back(path.string() + " does not say that it is periodic, and mesh.boundary is so by default.");
}

}  // namespace

void supply_from_snapshot(const io::CaseFile& file) {
  const io::Section root = file.root(), initial = root.section("initial"), mesh = root.section("mesh");
  if (!initial.is_word("problem", "snapshot")) return;
  // A snapshot's own case has all of these, and so needs no file.
  if (mesh.has("cells") && mesh.has("lower") && mesh.has("upper") && initial.has("levels") &&
      root.section("gas").has("scalars") &&
      (root.section("gas").has("magnetic") || !std::filesystem::exists(file_of(initial))))
    return;
  const std::filesystem::path path = file_of(initial);
  std::error_code ignored;
  initial.check(std::filesystem::exists(path / "Header", ignored), "file",
                fmt::format("{} is not a plotfile. Check the path; 'bettong convert' reads other formats. To continue "
                            "a run without it, use the case.toml of one of the run's snapshots.",
                            path.string()));
  const io::Plotfile stored(path);
  supply_domain(file, stored);
  const bool has_own_levels = mesh.has("refine") || !mesh.sections("refine").empty();
  file.supply("initial.levels", std::to_string(has_own_levels ? 0 : io::levels_of(stored)), path.string());
  file.supply("gas.scalars", std::to_string(io::stored_scalars(stored)), path.string());
  file.supply("gas.magnetic", io::CentredField(stored).exists() ? "true" : "false", path.string());
  note_defaults(root, stored);
}

Problem snapshot(const io::Section& in, const Settings& settings) {
  Problem problem;
  problem.file = {
      file_of(in),
      static_cast<int>(in.integer("levels", 0, {0, 24},
                                  "How many of the file's finer levels the mesh takes. By default all, or none with "
                                  "mesh.refine. They stay, unless refinement.max_level lets the mesh adapt.")),
      in.optional_number("time", io::dimension::time, io::not_negative,
                         "When the run starts. By default at the file's time."),
      in.texts("skip", "Particle sets to leave out.")};
  const Int3 cells = settings.mesh.geometry.cells;
  in.check((std::int64_t{std::max({cells.x, cells.y, cells.z})} << problem.file->levels) <= (1 << 29), "levels",
           "a level may have at most 2^29 cells along an axis. Take fewer.");
  return problem;
}

}  // namespace bettong::problems
