#include "app/subjects/events.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace bettong::app {

std::string event_row(const Event& event) {
  constexpr const char* names[] = {"sink_birth", "star_birth", "merger", "supernova"};
  const Particle& p = event.particle;
  return fmt::format("{},{},{},{},{},{},{},{},{},{},{}", event.time, names[static_cast<int>(event.kind)], p.id,
                     event.into, p.mass, p.position.x, p.position.y, p.position.z, p.velocity.x, p.velocity.y,
                     p.velocity.z);
}

std::vector<Event> gather_events(const std::vector<Event>& mine, const Communicator& ranks) {
  const std::string bytes =
      ranks.gather_bytes_on_root({reinterpret_cast<const char*>(mine.data()), mine.size() * sizeof(Event)});
  std::vector<Event> all(ranks.is_root() ? bytes.size() / sizeof(Event) : 0);
  if (!all.empty()) std::memcpy(all.data(), bytes.data(), bytes.size());
  std::sort(all.begin(), all.end(), [](const Event& a, const Event& b) { return a.particle.id < b.particle.id; });
  return all;
}

}  // namespace bettong::app
