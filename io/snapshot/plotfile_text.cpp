#include "io/snapshot/plotfile_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

#include "io/snapshot/snapshot_particles.hpp"

namespace bettong::io {
namespace {

constexpr std::uint64_t max_files_per_level = 256;
constexpr std::uint64_t least_file_bytes = std::uint64_t{256} << 20;

std::string box_text(const Box& box) {
  return fmt::format("(({},{},{}) ({},{},{}) (0,0,0))", box.begin.x, box.begin.y, box.begin.z, box.end.x - 1,
                     box.end.y - 1, box.end.z - 1);
}

// Fills files one after another, so that their number is bounded whatever the number of ranks.
template <class Bytes>
void assign_places(const std::vector<int>& nodes, Bytes bytes, std::vector<Place>& places) {
  std::uint64_t total = 0;
  for (const int node : nodes) total += bytes(node);
  const std::uint64_t file_bytes = std::max(least_file_bytes, total / max_files_per_level + 1);
  Place next;
  for (const int node : nodes) {
    if (next.offset >= file_bytes && bytes(node) > 0) next = {next.file + 1, 0};
    places[node] = next;
    next.offset += whole_pages(bytes(node));
  }
}

}  // namespace

std::string cell_file_name(int level, int file) { return fmt::format("Level_{}/Cell_D_{:05}", level, file); }

PlotfileLayout::PlotfileLayout(const BlockTree& tree, std::vector<std::string> fields,
                               std::vector<std::int64_t> particle_counts, bool with_spins, bool in_singles,
                               const std::vector<std::string>& columns)
    : tree_(tree),
      in_singles_(in_singles),
      fields_(std::move(fields)),
      particle_reals_(particle_real_names),
      particle_counts_(std::move(particle_counts)),
      nodes_by_level_(tree.finest_level() + 1),
      cells_(tree.size()),
      particles_(tree.size()) {
  for (int node = 0; node < tree.size(); ++node) nodes_by_level_[tree.key(node).level].push_back(node);
  if (with_spins) particle_reals_.insert(particle_reals_.end(), particle_spin_names.begin(), particle_spin_names.end());
  particle_reals_.insert(particle_reals_.end(), columns.begin(), columns.end());
  const std::uint64_t block_bytes =
      tree.box(0).count() * fields_.size() * (in_singles ? sizeof(float) : sizeof(double));
  const std::uint64_t particle_bytes = 3 * sizeof(std::int32_t) + particle_reals_.size() * sizeof(double);
  for (const std::vector<int>& nodes : nodes_by_level_) {
    assign_places(
        nodes, [&](int node) { return fab_line(node).size() + block_bytes; }, cells_);
    assign_places(
        nodes, [&](int node) { return particle_counts_[node] * particle_bytes; }, particles_);
  }
}

// Through its key, because a rank would otherwise keep every node of the tree.
Box PlotfileLayout::box_of(int node) const { return tree_.box(0).shifted(tree_.block_size() * tree_.key(node).index); }

std::string PlotfileLayout::cell_file(int node) const { return cell_file_name(tree_[node].level, cells_[node].file); }

std::string PlotfileLayout::particle_file(int node) const {
  return fmt::format("{}/Level_{}/DATA_{:05}", particle_set_name, tree_[node].level, particles_[node].file);
}

std::string PlotfileLayout::fab_line(int node) const {
  return fmt::format("FAB ({}){} {}\n",
                     in_singles_ ? "(8, (32 8 23 0 1 9 0 127)),(4, (4 3 2 1))"
                                 : "(8, (64 11 52 0 1 12 0 1023)),(8, (8 7 6 5 4 3 2 1))",
                     box_text(box_of(node)), fields_.size());
}

std::string PlotfileLayout::header(std::int64_t step, double time) const {
  const Geometry& g = tree_.geometry();
  const int levels = tree_.finest_level() + 1;
  std::string text =
      fmt::format("HyperCLaw-V1.1\n{}\n{}\n3\n{}\n{}\n", fields_.size(), fmt::join(fields_, "\n"), time, levels - 1);
  for (const Real3& corner : {g.lower, g.upper}) text += fmt::format("{} {} {}\n", corner.x, corner.y, corner.z);
  text += fmt::format("{}\n", fmt::join(std::vector<int>(levels - 1, 2), " "));
  for (int level = 0; level < levels; ++level) text += box_text(g.box(level)) + (level + 1 < levels ? " " : "\n");
  text += fmt::format("{}\n", fmt::join(std::vector<std::int64_t>(levels, step), " "));
  for (int level = 0; level < levels; ++level) text += fmt::format("{0} {0} {0}\n", g.spacing(level));
  text += "0\n0\n";
  for (int level = 0; level < levels; ++level) {
    text += fmt::format("{} {} {}\n{}\n", level, nodes_by_level_[level].size(), time, step);
    for (const int node : nodes_by_level_[level]) {
      const Box box = box_of(node);
      for (int axis = 0; axis < 3; ++axis) {
        const auto face = [&](int i) {
          return i == g.box(level).end[axis] ? g.upper[axis] : g.lower[axis] + i * g.spacing(level);
        };
        text += fmt::format("{} {}\n", face(box.begin[axis]), face(box.end[axis]));
      }
    }
    text += fmt::format("Level_{}/Cell\n", level);
  }
  return text;
}

std::string PlotfileLayout::box_list(int level) const {
  std::string text = fmt::format("({} 0\n", nodes_by_level_[level].size());
  for (const int node : nodes_by_level_[level]) text += box_text(box_of(node)) + "\n";
  return text + ")\n";
}

std::string PlotfileLayout::level_header(int level, const std::vector<double>& extremes) const {
  const std::vector<int>& nodes = nodes_by_level_[level];
  std::string text = fmt::format("1\n1\n{}\n0\n{}{}\n", fields_.size(), box_list(level), nodes.size());
  for (const int node : nodes)
    text += fmt::format("FabOnDisk: Cell_D_{:05} {}\n", cells_[node].file, cells_[node].offset);
  for (std::size_t extreme = 0; extreme < 2; ++extreme) {
    text += fmt::format("\n{},{}\n", nodes.size(), fields_.size());
    for (const int node : nodes) {
      const double* first = &extremes[(2 * node + extreme) * fields_.size()];
      text += fmt::format("{:.17e},\n", fmt::join(first, first + fields_.size(), ","));
    }
  }
  return text + "\n";
}

std::string PlotfileLayout::particle_header() const {
  const std::int64_t count = std::accumulate(particle_counts_.begin(), particle_counts_.end(), std::int64_t{0});
  std::string text =
      fmt::format("Version_Two_Dot_Zero_double\n3\n{}\n{}\n1\n{}\n1\n{}\n{}\n{}\n", particle_reals_.size() - 3,
                  fmt::join(particle_reals_.begin() + 3, particle_reals_.end(), "\n"), particle_kind_name, count,
                  count + 1, tree_.finest_level());
  for (const std::vector<int>& nodes : nodes_by_level_) text += fmt::format("{}\n", nodes.size());
  for (const std::vector<int>& nodes : nodes_by_level_)
    for (const int node : nodes)
      text += fmt::format("{} {} {}\n", particles_[node].file, particle_counts_[node], particles_[node].offset);
  return text;
}

std::string PlotfileLayout::job_info(double gamma) const {
  const Geometry& g = tree_.geometry();
  const std::string periodic = fmt::format("{:d} {:d} {:d}", g.is_periodic(0), g.is_periodic(1), g.is_periodic(2));
  return fmt::format(
      "Written by Bettong in the plotfile format of amrex.\nProb.lo_bc = {0}\nProb.hi_bc = {0}\nmaterials.gamma = "
      "{1}\n",
      periodic, gamma);
}

}  // namespace bettong::io
