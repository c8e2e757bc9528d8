// What a Simulation says of its state: the names of its fields, their digests, and any value that is not valid.
#include <fmt/format.h>

#include "app/run/simulation.hpp"
#include "core/error.hpp"
#include "core/repro/digest.hpp"
#include "io/snapshot/field_names.hpp"
#include "io/snapshot/snapshot_particles.hpp"

namespace bettong::app {
namespace {

void add_particles(const Engine& engine, repro::Digest& digest) {
  engine.visit_particles([&](int /*node*/, const std::vector<Particle>& particles) {
    for (const Particle& particle : particles) digest.add_particle(particle);
  });
}

}  // namespace

std::string Simulation::digest() {
  repro::Digest digest;
  const BlockTree& tree = engine_->tree();
  const int fields = static_cast<int>(field_names().size());
  engine_->visit_blocks(Nodes::leaves, [&](int node, const double* values) {
    const Box box = tree.box(node);
    for_each_cell(box, [&](const Int3& cell) {
      digest.add_cell(tree[node].level, cell, {values + box.offset(cell), box.count()}, fields);
    });
  });
  add_particles(*engine_, digest);
  return digest.finish(engine_->ranks());
}

std::vector<std::string> Simulation::digests_by_field() {
  std::vector<repro::Digest> digests(lasting_field_names().size() + 1);
  const BlockTree& tree = engine_->tree();
  engine_->visit_blocks(Nodes::leaves, [&](int node, const double* values) {
    for (std::size_t n = 0; n + 1 < digests.size(); ++n)
      for_each_cell(tree.box(node),
                    [&](const Int3& cell) { digests[n].add_cell(tree[node].level, cell, {values++}, 1); });
  });
  add_particles(*engine_, digests.back());
  std::vector<std::string> texts(digests.size());
  for (std::size_t n = 0; n < digests.size(); ++n) texts[n] = digests[n].finish(engine_->ranks()).substr(16);
  return texts;
}

std::string Simulation::find_invalid_value() {
  const BlockTree& tree = engine_->tree();
  const std::vector<std::string> names = field_names();
  const auto check_block = [&](int node, const double* values) {
    const Box box = tree.box(node);
    for_each_cell(box, [&](const Int3& cell) {
      for (std::size_t n = 0; n < names.size(); ++n) {
        const double value = values[n * box.count() + box.offset(cell)];
        const bool must_be_positive =
            n == field::density || (n == field::internal_energy && !settings().gas.is_isothermal());
        if (is_finite(value) && (value > 0 || !must_be_positive)) continue;
        const Real3 at = tree.geometry().centre(tree[node].level, cell);
        throw RunError(fmt::format("{} is {} in cell ({}, {}, {}) of level {}, at ({:g}, {:g}, {:g}) cm.", names[n],
                                   value, cell.x, cell.y, cell.z, tree[node].level, at.x, at.y, at.z));
      }
    });
  };
  try {
    engine_->visit_blocks(Nodes::leaves, check_block);
    engine_->ranks().together([&] {
      const std::vector<ColumnDeclaration>& columns = settings().declared.columns;
      for (const Particle& particle : engine_->particles()) {
        const auto check_value = [&](const std::string& name, double value) {
          if (!is_finite(value)) throw RunError(fmt::format("{} of particle {} is {}.", name, particle.id, value));
        };
        for (int n = 0; n < particle_reals; ++n) check_value(io::particle_real_names[n], real_of(particle, n));
        for (std::size_t n = 0; n < columns.size(); ++n) check_value(columns[n].name, particle.columns[n]);
      }
    });
  } catch (const RunError& found) {
    return found.what();
  }
  return "";
}

std::vector<std::string> Simulation::field_names() const {
  std::vector<std::string> names = lasting_field_names();
  if (engine_->holds_sink_potential()) names.emplace_back(io::sink_potential_name);
  return names;
}

std::vector<std::string> Simulation::lasting_field_names() const {
  std::vector<std::string> names = io::state_names(settings().gas);
  for (const std::string& name : settings().declared.component_names()) names.push_back(name);
  if (settings().gravity.has_sources()) names.emplace_back("potential");
  return names;
}

std::map<std::string, std::map<std::string, double>> Simulation::summaries() {
  std::map<std::string, std::map<std::string, double>> all;
  for (const Subject& subject : subjects_)
    if (subject.summarise) all[subject.name] = subject.summarise(*engine_, progress.ledger);
  return all;
}

std::function<double(ConstCellValues)> Simulation::temperature() const {
  return [this](ConstCellValues cell) { return thermal_.shown_temperature(cell); };
}

}  // namespace bettong::app
