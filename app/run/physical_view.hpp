// The engine as a user's action sees it: its cells hold physical_energy in place of the conserved total.
#pragma once

#include "app/run/forwarding_engine.hpp"
#include "io/snapshot/physical_blocks.hpp"

namespace bettong::app {

class PhysicalView final : public ForwardingEngine {
 public:
  PhysicalView(Engine& engine, const Settings& settings) : ForwardingEngine(engine), settings_(settings) {}

  void visit_blocks(Nodes which, const BlockVisitor& visit) override {
    io::visit_physical_blocks(
        inner(), which, settings_.cell_values() + (holds_sink_potential() ? 1 : 0),
        [&](int node, const double* values, const double* /*conserved*/) { visit(node, values); });
  }

 private:
  const Settings& settings_;
};

}  // namespace bettong::app
