// `bettong archive`: one file from which a referee can repeat a run.
#include <fmt/format.h>

#include <set>

#include "app/audit/folder_check.hpp"
#include "app/audit/referee_page.hpp"
#include "app/commands.hpp"
#include "app/commands/run_inputs.hpp"
#include "app/commands/scratch_folder.hpp"
#include "app/commands/tar.hpp"
#include "app/run/ownership.hpp"
#include "app/run/shell.hpp"

namespace bettong::app {
namespace {

namespace fs = std::filesystem;

constexpr int audited_parts = 1;            // of each snapshot
constexpr std::size_t most_digests = 1000;  // keeps the archive of a run with many snapshots small

class Archive {
 public:
  Archive(const RunFolder& folder, fs::path top, const audit::RunCheck& check, const gpu::MpiRanks& ranks)
      : folder_(folder), top_(std::move(top)), check_(check), inputs_(folder, ranks) {
    fs::create_directories(top_);
  }

  void fill(const std::string& snapshots, const std::string& file_name) {
    const bool can_start = check_.lineage && add_inputs(*check_.lineage);
    const std::vector<std::int64_t> steps = folder_.snapshot_steps();
    int unasked = 0;
    for (const std::int64_t step : steps) {
      const bool is_asked = snapshots == "all" || (snapshots == "last" && step == steps.back());
      const bool is_needed = !can_start && (step == steps.front() || !lineage_if_whole(folder_.snapshot(step)));
      if (is_asked || is_needed) link(folder_.snapshot(step), folder_.snapshot(step).filename());
      unasked += is_needed && !is_asked ? 1 : 0;
    }
    if (unasked > 0)
      fmt::print("notice: the run cannot be repeated from its case alone, so the archive holds {} of its snapshots\n",
                 unasked);
    for (const fs::directory_entry& entry : fs::directory_iterator(folder_.path()))
      if (is_log(entry.path())) link(entry.path(), entry.path().filename());
    if (exists(folder_.summary())) link(folder_.summary(), folder_.summary().filename());
    if (check_.lineage) io::replace_file(top_ / lineage_name, with_digests(*check_.lineage, can_start).text());
    io::replace_file(top_ / "audit.html", audit::referee_page(check_));
    io::replace_file(top_ / "README.md", readme(file_name));
  }

 private:
  void link(const fs::path& file, const fs::path& name) const {
    fs::create_directories((top_ / name).parent_path());
    fs::create_symlink(fs::absolute(file), top_ / name);
  }

  // Also those that a restart has set aside.
  bool is_log(const fs::path& file) const {
    const std::vector<fs::path> logs = folder_.logs();
    return std::any_of(logs.begin(), logs.end(), [&](const fs::path& log) {
      const auto is_tagged = [&](const char* tag) {
        return file.extension() == ".csv" && file.filename().string().rfind(log.stem().string() + tag, 0) == 0;
      };
      return file.filename() == log.filename() || is_tagged("-until-") || is_tagged("-damaged");
    });
  }

  // Returns whether they suffice for a start.
  bool add_inputs(const Lineage& lineage) {
    bool has_all = lineage.legs[0].kind == Leg::Kind::start && lineage.legs[0].edition == edition;
    std::set<std::string> added;
    for (const Leg& leg : lineage.legs)
      for (const InputFile& input : leg.inputs) {
        if (!added.insert(input.hash).second) continue;
        if (const std::optional<fs::path> path = inputs_.find(input)) {
          link(*path, archived_path(input));
          continue;
        }
        fmt::print("notice: the {} that the run read, {}, is missing or has changed\n", input.key, input.path);
        has_all = false;
      }
    return has_all;
  }

  Lineage with_digests(Lineage lineage, bool can_start) const {
    std::vector<KnownDigest> known;
    for (const audit::SnapshotCheck& snapshot : check_.snapshots)
      if (snapshot.lineage && lineage.continues(*snapshot.lineage))
        known.push_back({snapshot.step, snapshot.lineage->legs.size(), snapshot.digest});
    for (const KnownDigest& last : lineage.digests)
      if (known.empty() || last.step > known.back().step) known.push_back(last);
    lineage.digests.clear();
    for (std::size_t n = 0; n < known.size(); ++n)
      if ((known.size() - 1 - n) % (1 + known.size() / most_digests) == 0) lineage.digests.push_back(known[n]);
    lineage.logs.clear();
    lineage.first_step = can_start ? 0 : folder_.snapshot_steps().front();
    return lineage;
  }

  std::string readme(const std::string& file_name) const {
    std::string facts;
    for (const auto& [name, value] : check_.made_by) facts += fmt::format("| {} | {} |\n", name, value);
    return fmt::format(R"(# The Bettong run {}

To repeat the run and confirm its digests, with Bettong of the edition below, on any number of ranks:

    bettong reproduce {}

The verdict of its audit: {}

| File | Content |
|---|---|
| `audit.html` | What was checked, the run's warnings, and every case that it had |
| `lineage.json` | Those cases with their steps, the hashes of the input files, and the digests |
| `inputs/` | Any files that the cases name |
| `*.csv`, `summary.json` | The run's logs and its summary |
| `plt*` | Any snapshots, as AMReX plotfiles |

| What made it | |
|---|---|
{})",
                       check_.name, for_shell(file_name), check_.verdict(), facts);
  }

  const RunFolder& folder_;
  fs::path top_;
  const audit::RunCheck& check_;
  RunInputs inputs_;
};

}  // namespace

int archive_command(const ArchiveOptions& options, const gpu::MpiRanks& ranks) {
  if (ranks.size() > 1) throw InputError("bettong archive runs on one rank. Start it without mpirun.");
  const RunFolder folder(options.run);
  if (folder.snapshot_steps().empty())
    throw InputError(options.run.string() + ": this folder holds no snapshots. Give the folder of a run.");
  const fs::path output =
      options.output.empty() ? fs::path(fs::canonical(options.run).filename().string() + ".tar.gz") : options.output;
  if (std::error_code ignored; fs::exists(fs::symlink_status(output, ignored)))
    throw InputError(output.string() + ": this exists already. Remove it, or name another file with --output.");
  if (std::error_code ignored; !fs::is_directory(fs::absolute(output).parent_path(), ignored))
    throw InputError(output.string() + ": its folder does not exist. Make it, or name another file with --output.");

  audit::RunCheck check = audit::check_folder(folder, audited_parts, ranks, [](const audit::SnapshotCheck&) {});
  check.commands = {fmt::format("bettong reproduce {}   # the whole run, which must give the same digests",
                                for_shell(output.filename()))};
  const ScratchFolder scratch(ranks);
  Archive(folder, scratch.path() / check.name, check, ranks).fill(options.snapshots, output.filename().string());
  const fs::path partial = io::partial_name(output);
  try {
    pack_archive(scratch.path() / check.name, partial);
  } catch (const InputError&) {
    std::error_code ignored;
    fs::remove(partial, ignored);
    throw;
  }
  fs::rename(partial, output);
  for (const std::string& fault : check.faults) fmt::print("FAILED: {}\n", fault);
  fmt::print("{}\nwrote {}, {:.3g} MB. Repeat it with: bettong reproduce {}\n", check.verdict(), output.string(),
             static_cast<double>(fs::file_size(output)) / 1e6, for_shell(output));
  return check.faults.empty() ? 0 : 1;
}

}  // namespace bettong::app
