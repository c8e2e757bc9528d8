#include "app/audit/referee_page.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "app/run/reports.hpp"

namespace bettong::app::audit {

namespace {

using Row = std::vector<std::string>;

constexpr const char* style = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; max-width: 60rem; margin: 1.5rem auto; padding: 0 1rem; }
h1 { font-size: 1.6rem; overflow-wrap: anywhere; }
h2 { font-size: 1.15rem; margin: 1.6rem 0 0.4rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { text-align: left; vertical-align: top; padding: 0.2rem 1rem 0.2rem 0; border-bottom: 1px solid #ddd; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; background: #f4f4f4; padding: 0.6rem; }
summary { cursor: pointer; margin: 0.5rem 0; }
.wide { overflow-x: auto; }
.verdict { padding: 0.6rem 0.9rem; border-left: 5px solid #0b6b2d; background: #edf7f0; font-weight: bold; }
.unfinished { border-color: #9a6700; background: #fff6dd; }
td ul { margin: 0; padding: 0; list-style: none; overflow-wrap: anywhere; }
.failed { border-color: #b00020; background: #fdeef0; }
)";

std::string escaped(const std::string& text) {
  std::string result;
  for (const char c : text)
    result += c == '&' ? "&amp;" : (c == '<' ? "&lt;" : (c == '>' ? "&gt;" : std::string(1, c)));
  return result;
}

std::string element(const char* tag, const std::string& text) {
  return fmt::format("<{0}>{1}</{0}>\n", tag, escaped(text));
}

std::string list(const Row& items) {
  std::string text;
  for (const std::string& item : items) text += element("li", item);
  return "<ul>\n" + text + "</ul>\n";
}

std::string table(const Row& headings, const std::vector<Row>& rows) {
  const auto line = [](const char* tag, const Row& cells) {
    std::string text;
    for (const std::string& cell : cells) text += element(tag, cell);
    return cells.empty() ? "" : "<tr>" + text + "</tr>\n";
  };
  std::string text = line("th", headings);
  for (const Row& row : rows) text += line("td", row);
  return "<div class=\"wide\"><table>\n" + text + "</table></div>\n";
}

std::string folded(const std::string& title, const std::string& content) {
  return "<details>" + element("summary", title) + content + "</details>\n";
}

std::string share(std::int64_t part, std::int64_t whole) {
  const double percent = whole > 0 ? 100 * static_cast<double>(part) / static_cast<double>(whole) : 0;
  return percent >= 10 ? fmt::format("{:.0f}%", std::min(percent, 100.0)) : fmt::format("{:.2g}%", percent);
}

std::string what_was_checked(const RunCheck& run) {
  std::int64_t cells = 0, sampled = 0, blocks = 0, whole = 0, updates = 0, last_step = -1;
  double residual = 0;
  for (const SnapshotCheck& check : run.snapshots) {
    if (check.digest.empty()) continue;
    updates += last_step < 0 ? 0 : (check.step - last_step) * check.cells;
    last_step = check.step;
    ++whole;
    cells += check.cells;
    sampled += check.sampled_cells;
    blocks += check.sampled_blocks;
    residual = maximum(residual, check.ledger_residual);
  }
  const AuditTotals& live = run.while_running;
  const std::int64_t hydro = live.by_stage.count("hydro") > 0 ? live.by_stage.at("hydro").cells : 0;
  const auto count = static_cast<std::int64_t>(run.snapshots.size());
  return table(
      {"Check", "Extent", "Share"},
      {{"Checksums of the files, and digests from the stored cells and particles",
        fmt::format("{} of {} snapshots were read whole", whole, count), share(whole, count)},
       {"The ledger of mass, momentum and energy",
        fmt::format("Largest residual {:.1e}; allowed {:g}", residual, largest_ledger_residual), share(whole, count)},
       {"That the snapshots are of one run, and the logs and the summary theirs",
        run.logs.empty() ? "No log has a hash" : fmt::format("By their hashes: {}", fmt::join(run.logs, ", ")), ""},
       {"One step of sampled parts of the snapshots, on both engines",
        fmt::format("{} parts with {} cells", blocks, sampled), share(sampled, cells) + " of the cells"},
       {"The reference engine's audit while the run went on",
        live.steps == 0 ? "None: it was off, or the run is older than it"
                        : fmt::format("{} cells and {} particles over all stages of {} steps; {} mismatches",
                                      live.all.cells, live.all.particles, live.steps, live.all.mismatches),
        "About " + share(hydro, updates) + " of the cell updates"}});
}

std::string what_was_not_checked(const RunCheck& run) {
  Row items = run.unchecked;
  items.emplace_back(
      "That each snapshot follows from the one before, outside the samples. The hashes catch mistakes, not forgery: "
      "only bettong reproduce is a proof.");
  items.emplace_back("That the resolution or the physics suits the problem.");
  return list(items);
}

std::string cases(const RunCheck& run) {
  std::string rows = "<tr><th>Steps</th><th>Edition</th><th>How it came about</th></tr>\n", texts;
  for (const CaseOfRun& own : run.cases) {
    rows += fmt::format("<tr>{}{}<td>{}</td></tr>\n", element("td", own.steps),
                        element("td", std::to_string(own.edition)), list(own.changes));
    texts += folded("The whole case. Steps: " + own.steps, element("pre", own.text));
  }
  return "<div class=\"wide\"><table>\n" + rows + "</table></div>\n" + texts;
}

std::string details(const RunCheck& run) {
  std::vector<Row> stages, snapshots;
  for (const auto& [stage, n] : run.while_running.by_stage) {
    Row& row = stages.emplace_back(Row{stage});
    for (const std::int64_t value : {run.while_running.steps_by_stage.at(stage), n.cells, n.particles, n.sums,
                                     n.rounding_boundaries, n.mismatches})
      row.push_back(std::to_string(value));
  }
  for (const SnapshotCheck& check : run.snapshots)
    snapshots.push_back({check.name, time_text(check.time), std::to_string(check.cells),
                         std::to_string(check.particles), std::to_string(check.edition), check.digest,
                         fmt::format("{:.1e}", check.ledger_residual), check.faults.empty() ? "passed" : "FAILED"});
  return folded("The audit by stage",
                table({"Stage", "Steps", "Cells", "Particles", "Inexact sums", "At a rounding boundary", "Mismatches"},
                      stages)) +
         folded("The snapshots",
                table({"Snapshot", "Time", "Cells", "Particles", "Edition", "Digest", "Ledger", "Result"}, snapshots));
}

}  // namespace

std::string referee_page(const RunCheck& run) {
  std::string page = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" "
      "content=\"width=device-width, initial-scale=1\">\n{}<style>{}</style>\n</head>\n<body>\n",
      element("title", "Audit of " + run.name), style);
  page += element("h1", "Audit of the Bettong run " + run.name);
  const bool has_failed = !run.faults.empty() || (run.lineage && !run.lineage->failure.empty());
  page += fmt::format("<p class=\"verdict{}\">{}</p>\n{}",
                      has_failed ? " failed" : (run.ending.empty() ? "" : " unfinished"), escaped(run.verdict()),
                      run.faults.empty() ? "" : list(run.faults));
  page += element("h2", "What was checked") + what_was_checked(run);
  page += element("h2", "What was not checked") + what_was_not_checked(run);
  page += element("h2", "The run's warnings") + (run.warnings.empty() ? element("p", "None.") : list(run.warnings));
  page += element("h2", "The run's cases") + cases(run);
  std::vector<Row> facts;
  facts.reserve(run.made_by.size());
  for (const auto& [name, value] : run.made_by) facts.push_back({name, value});
  page += element("h2", "What made the run") + table({}, facts);
  std::string commands;
  for (const std::string& command : run.commands) commands += command + "\n";
  return page + element("h2", "To repeat it") + element("pre", commands) + details(run) + "</body>\n</html>\n";
}

}  // namespace bettong::app::audit
