#include "app/run/held_folder.hpp"

#include <fmt/format.h>

#include "app/run/ownership.hpp"
#include "app/run/run_record.hpp"
#include "core/error.hpp"
#include "io/snapshot/checksums.hpp"

namespace bettong::app {

namespace fs = std::filesystem;

HeldFolder::HeldFolder(RunFolder folder, const Communicator& ranks, Console& console)
    : folder_(std::move(folder)), ranks_(ranks), console_(console) {
  ranks_.on_root([&] { lock_.acquire(folder_.path()); });
}

fs::path HeldFolder::latest_whole_snapshot() {
  ranks_.on_root([&] { folder_.refuse_foreign_files(false, true); });
  const std::vector<std::int64_t> steps = folder_.snapshot_steps(ranks_);
  for (auto step = steps.rbegin(); step != steps.rend(); ++step) try {
      io::verify_checksums(folder_.snapshot(*step), ranks_);
      return folder_.snapshot(*step);
    } catch (const InputError& error) {
      console_.line(fmt::format("skipped {}: {}", folder_.snapshot(*step).filename().string(), error.what()));
    }
  if (!steps.empty())
    throw InputError(
        fmt::format("{}: none of its snapshots is whole. Start anew with --overwrite.", folder_.path().string()));
  console_.line(folder_.path().string() + " holds no snapshot yet");
  return {};
}

bool HeldFolder::has_written(const fs::path& snapshot) const {
  std::error_code ignored;
  return ranks_.sum_of(ranks_.is_root() && fs::exists(snapshot / io::checksums_name, ignored) ? 1 : 0) > 0;
}

bool HeldFolder::prepare(const fs::path& source, std::int64_t step, bool overwrites) {
  bool continues = false;
  ranks_.on_root([&] {
    std::error_code ignored;
    continues = fs::equivalent(source, folder_.snapshot(step), ignored);
    folder_.create();
    lock_.acquire(folder_.path());
    if (!continues && folder_.holds_run() && !overwrites)
      throw InputError(
          folder_.path().string() +
          ": this folder holds another run. Replace it with --overwrite, or choose another with --output.");
    folder_.refuse_foreign_files(!continues, has_own_slice(folder_));
    for (const fs::path& file : {folder_.summary(), folder_.slice(), folder_.audit_page()}) make_room_for(file);
    if (!continues) folder_.remove_run();
    if (const auto aside = folder_.set_aside_from(step + 1))
      console_.line("moved later snapshots to " + aside->string());
    folder_.remove_leftovers();
  });
  return ranks_.sum_of(continues ? 1 : 0) > 0;
}

void HeldFolder::make_room_for(const fs::path& file) {
  if (file == folder_.slice() ? has_own_slice(folder_) : is_own_file(file)) return;
  console_.notices({fmt::format("{} is not as Bettong wrote it, so it is kept as {}", file.string(),
                                RunFolder::set_aside(file).string())});
}

bool HeldFolder::follow() {
  std::string moved;
  ranks_.on_root([&] { moved = lock_.moved_from(folder_.path()).value_or("").string(); });
  if (moved = ranks_.gather_bytes(moved); moved.empty()) return false;
  console_.notices(
      {fmt::format("{} has been renamed to {}, and the run goes on there", folder_.path().string(), moved)});
  folder_.move_to(moved);
  return true;
}

void HeldFolder::write(const std::function<void()>& work) {
  follow();
  for (bool has_moved = true; has_moved;) try {
      work();
      has_moved = follow();
    } catch (const std::runtime_error&) {
      if (!follow()) throw;
    }
}

fs::path HeldFolder::stop_file() const {
  try {
    return RunFolder(lock_.moved_from(folder_.path()).value_or(folder_.path())).stop_file();
  } catch (const RunError&) {
    return folder_.stop_file();  // the next write says that the folder is gone
  }
}

}  // namespace bettong::app
