// `bettong reproduce`: reruns the stretches between the digests that a run or an archive has.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "app/commands.hpp"
#include "app/commands/other_editions.hpp"
#include "app/commands/replay.hpp"
#include "app/commands/tar.hpp"
#include "app/run/case_changes.hpp"
#include "app/run/checkpoint.hpp"
#include "app/run/console.hpp"
#include "core/error.hpp"
#include "io/snapshot/checksums.hpp"

namespace bettong::app {

namespace {

namespace fs = std::filesystem;
using Steps = std::vector<std::int64_t>;

constexpr std::int64_t the_start = -1;  // before step 0: the case and its input files

// Of the run's digests, from --from to --to. `steps` may begin with the_start.
Steps chosen_steps(const ReproduceOptions& options, const Steps& steps, bool wants_start) {
  const RunFolder folder(options.run);
  if (steps.size() < 2)
    throw InputError(options.run.string() +
                     ": this is not an archive, nor the folder of a run with a lineage or with two snapshots.");
  const auto find = [&](const std::string& option, const std::string& text) {
    const auto found = std::find_if(steps.begin(), steps.end(), [&](std::int64_t step) {
      if (step == the_start) return text == "start";
      return text == std::to_string(step) || fs::path(text).filename() == folder.snapshot(step).filename();
    });
    if (found == steps.end())
      throw InputError(fmt::format("{} {}: the run has snapshots of the steps {}.", option, text,
                                   fmt::join(steps.begin() + (steps[0] == the_start ? 1 : 0), steps.end(), ", ")));
    return found;
  };
  const auto last = options.to.empty() ? steps.end() - 1 : find("--to", options.to);
  const bool skips_start = steps[0] == the_start && !wants_start && last != steps.begin() + 1;
  const auto first = options.from.empty() ? steps.begin() + (skips_start ? 1 : 0) : find("--from", options.from);
  if (first >= last) throw InputError("--from must name an earlier snapshot than --to.");
  return {first, last + 1};
}

std::vector<std::string> arguments_for(const ReproduceOptions& options, std::int64_t from, std::int64_t to) {
  const std::string run = options.run.string();
  return {"reproduce", run.rfind('-', 0) == 0 ? "./" + run : run,
          "--from",    std::to_string(from),
          "--to",      std::to_string(to),
          "--engine",  options.engine};
}

// With no lineage, a stretch can only be tried under the case of the snapshot that ends it.
std::vector<std::string> keys_changed_within(const RunFolder& folder, std::int64_t from, std::int64_t to) {
  const auto case_of = [&](std::int64_t step) {
    return io::read_bytes(folder.snapshot(step) / "case.toml", "case", 1 << 30);
  };
  std::vector<std::string> keys;
  for (const KeyChange& change : changed_keys(case_of(from), case_of(to)))
    if (bears_on_bits(change.key)) keys.push_back(change.key);
  return keys;
}

class Reproduction {
 public:
  Reproduction(ReproduceOptions options, const gpu::MpiRanks& ranks)
      : options_(std::move(options)),
        ranks_(ranks),
        folder_(options_.run),
        snapshots_(folder_.snapshot_steps(ranks)),
        replay_(folder_, options_.engine, ranks),
        console_(ranks) {
    ranks_.together([&] { read_known_digests(); });
  }

  int run() {
    const Steps steps = chosen_steps(options_, all_steps(), wants_start());
    std::string unconfirmed;
    for (auto step = steps.begin(); step + 1 != steps.end(); ++step) try {
        if (!repeats(step[0], step[1])) return 1;
      } catch (const CannotConfirm& reason) {
        reached_.reset();
        const std::string text = fmt::format("{} cannot be confirmed: {}", stretch(step[0], step[1]), reason.what());
        // Nobody has asked for the start, and the snapshots can be confirmed without it.
        const bool is_extra =
            step[0] == the_start && options_.from.empty() && steps.size() > 2 && has_snapshot(step[1]);
        if (!is_extra && unconfirmed.empty())
          unconfirmed = text;
        else if (is_extra || has_snapshot(step[0]))
          console_.line(text);
      }
    if (!unconfirmed.empty()) throw InputError(unconfirmed);
    if (options_.from.empty() && steps[0] > 0 && can_start())
      console_.line(
          fmt::format("the steps up to {} were taken in another folder; --from start repeats them too", steps[0]));
    return 0;
  }

 private:
  bool has_snapshot(std::int64_t step) const { return std::binary_search(snapshots_.begin(), snapshots_.end(), step); }

  // The folder's lineage knows the last digest, and an archive's all of them.
  void read_known_digests() {
    own_ = snapshots_.empty() ? read_lineage(folder_.path()) : lineage_if_whole(folder_.path());
    if (snapshots_.empty()) return;
    last_ = lineage_if_whole(folder_.snapshot(snapshots_.back()));
    if (own_ && last_ && !own_->continues(*last_)) own_.reset();
  }

  bool can_start() const {
    const std::optional<Lineage>& lineage = last_ ? last_ : own_;
    return lineage && lineage->legs[0].kind == Leg::Kind::start;
  }

  bool wants_start() const { return snapshots_.empty() || snapshots_[0] > (own_ ? own_->first_step : 0); }

  Steps all_steps() const {
    Steps steps = snapshots_;
    if (can_start()) steps.push_back(the_start);
    for (const KnownDigest& known : own_ ? own_->digests : std::vector<KnownDigest>()) steps.push_back(known.step);
    std::sort(steps.begin(), steps.end());
    steps.erase(std::unique(steps.begin(), steps.end()), steps.end());
    return steps;
  }

  std::string stretch(std::int64_t from, std::int64_t to) const {
    const auto name = [&](std::int64_t step) { return folder_.snapshot(step).filename().string(); };
    return (from == the_start ? "the start" : name(from)) + " to " + name(to);
  }

  // The legs up to a step, and its digest.
  std::pair<Lineage, std::string> record_at(std::int64_t step) const {
    std::pair<Lineage, std::string> record;
    if (has_snapshot(step)) {
      io::verify_checksums(folder_.snapshot(step), ranks_);
      ranks_.together([&] {
        record = {lineage_of_snapshot(folder_.snapshot(step)), facts_of_snapshot(folder_.snapshot(step)).digest};
      });
      return record;
    }
    const KnownDigest& known =
        *std::find_if(own_->digests.begin(), own_->digests.end(), [&](const auto& own) { return own.step == step; });
    record = {*own_, known.digest};
    record.first.legs.resize(known.legs);
    return record;
  }

  bool differs(std::int64_t from, std::int64_t to, const std::string& how) {
    console_.line(stretch(from, to) + ": " + how);
    return false;
  }

  void excuse_changed_keys(std::int64_t from, std::int64_t to) const {
    std::vector<std::string> keys;
    ranks_.together([&] { keys = keys_changed_within(folder_, from, to); });
    if (!keys.empty())
      throw CannotConfirm(
          fmt::format("its snapshots have no lineage, and these keys changed within it: {}.", fmt::join(keys, ", ")));
  }

  bool repeats_under(int other_edition, std::int64_t from, std::int64_t to) {
    constexpr std::int64_t no_program = -1;
    std::int64_t status = 0;
    std::string printed;
    ranks_.on_root([&] {
      const std::optional<fs::path> program = find_edition(other_edition);
      status = program ? run_apart(*program, arguments_for(options_, from, to), &printed) : no_program;
    });
    status = ranks_.sum_of(status);
    if (status == no_program)
      throw CannotConfirm(
          fmt::format("up to step {} this run is of edition {} of the numerics, and needs that "
                      "edition's program. {}",
                      to, other_edition, how_to_get_edition(other_edition)));
    if (status == 1) excuse_changed_keys(from, to);
    if (!printed.empty()) console_.line(printed.substr(0, printed.find_last_not_of('\n') + 1));
    if (status > 1) throw CannotConfirm(fmt::format("the program of edition {} has failed.", other_edition));
    return status == 0;
  }

  // Returns false if the two steps are not of one run.
  bool go_to(std::int64_t from, const Lineage& end) {
    if (from != the_start && has_snapshot(from)) {
      const Lineage begin = record_at(from).first;
      const bool is_before_lineage = begin.legs.back().kind == Leg::Kind::unrecorded;
      if (is_before_lineage ? end.legs[0].kind != Leg::Kind::unrecorded : !end.continues(begin)) return false;
      replay_.begin_at(folder_.snapshot(from), from, begin.legs.size());
    } else if (from == the_start) {
      replay_.begin_at_start(end.legs[0]);
    } else if (reached_ != from) {
      throw CannotConfirm("the run has no snapshot of its first step; leave --from out.");
    }
    return true;
  }

  bool repeats(std::int64_t from, std::int64_t to) {
    const auto [end, expected] = record_at(to);
    const bool has_lineage = end.legs.back().kind != Leg::Kind::unrecorded;
    if (!has_lineage && from != the_start && end.legs[0].edition != edition)
      return repeats_under(end.legs[0].edition, from, to);
    if (!go_to(from, end)) return differs(from, to, "DIFFERS: these snapshots are not of one run");
    const std::string digest = replay_.digest_at(to, end.legs);
    reached_ = to;
    if (digest == expected) {
      console_.line(fmt::format("{}: digest {} confirmed", stretch(from, to), digest));
      return true;
    }
    if (!has_lineage) excuse_changed_keys(from, to);
    for (auto leg = end.legs.begin(); leg != end.legs.end(); ++leg)
      if ((leg + 1 == end.legs.end() || leg[1].step > from) &&
          io::CaseFile(leg->the_case, "", {}).root().section("sum").is_word("mode", "atomic"))
        throw CannotConfirm("its sums were atomic, and those do not repeat.");
    return differs(from, to, fmt::format("digest {} DIFFERS from the snapshot's {}", digest, expected));
  }

  ReproduceOptions options_;
  const gpu::MpiRanks& ranks_;
  RunFolder folder_;
  Steps snapshots_;
  std::optional<Lineage> own_, last_;  // of the folder, and of its last snapshot
  Replay replay_;
  std::optional<std::int64_t> reached_;  // by the replay
  Console console_;
};

}  // namespace

void hand_over_older_run(const ReproduceOptions& options) {
  const RunFolder folder(options.run);
  const auto edition_at = [&](std::int64_t step) { return stored_edition(folder.snapshot(step)).value_or(edition); };
  Steps steps;
  try {
    steps = chosen_steps(options, folder.snapshot_steps(), false);
    if (options.to.empty() && lineage_if_whole(folder.path()) && !lineage_if_whole(folder.snapshot(steps.back())))
      return;  // it went on under a later edition
    for (auto step = steps.begin(); step + 1 != steps.end(); ++step)
      if (edition_at(step[1]) == edition || edition_at(step[1]) != edition_at(steps.back()) ||
          (edition_at(step[1]) < edition && !keys_changed_within(folder, step[0], step[1]).empty()))
        return;
  } catch (const InputError&) {
    return;  // reproduce_command says it, once for all ranks
  }
  if (const auto program = find_edition(edition_at(steps.back())))
    become(*program, arguments_for(options, steps.front(), steps.back()));
}

int reproduce_command(const ReproduceOptions& options, const gpu::MpiRanks& ranks) {
  std::error_code ignored;
  if (ranks.sum_of(ranks.is_root() && fs::is_regular_file(options.run, ignored) ? 1 : 0) == 0)
    return Reproduction(options, ranks).run();
  const ScratchFolder scratch(ranks);
  std::string folder;
  ranks.on_root([&] { folder = unpack_archive(options.run, scratch.path()).string(); });
  ReproduceOptions unpacked = options;
  unpacked.run = ranks.gather_bytes(folder);
  return Reproduction(unpacked, ranks).run();
}

}  // namespace bettong::app
