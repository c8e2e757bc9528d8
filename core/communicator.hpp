// The collective operations that code outside the Kokkos engine needs. The base class is a single rank.
#pragma once

#include <cstdint>
#include <cstring>
#include <functional>
#include <map>
#include <string>
#include <type_traits>
#include <vector>

namespace bettong {

class Communicator {
 public:
  virtual ~Communicator() = default;

  virtual int rank() const { return 0; }
  virtual int size() const { return 1; }
  bool is_root() const { return rank() == 0; }

  // In place, element by element. Integers add exactly, so the order of the ranks does not matter.
  virtual void sum(std::vector<std::int64_t>& /*values*/) const {}
  virtual void maximum(std::vector<double>& /*values*/) const {}

  // The sum over the lower ranks.
  virtual std::int64_t sum_before(std::int64_t /*value*/) const { return 0; }

  // Every rank's bytes, joined in the order of the ranks.
  virtual std::string gather_bytes(const std::string& mine) const { return mine; }

  // The same on the root; other ranks may get nothing.
  virtual std::string gather_bytes_on_root(const std::string& mine) const { return gather_bytes(mine); }

  std::int64_t sum_of(std::int64_t value) const;
  double maximum_of(double value) const;

  template <class T>
  std::vector<T> gather(const std::vector<T>& mine) const {
    static_assert(std::is_trivially_copyable_v<T>);
    const std::string bytes = gather_bytes({reinterpret_cast<const char*>(mine.data()), mine.size() * sizeof(T)});
    std::vector<T> all(bytes.size() / sizeof(T));
    if (!all.empty()) std::memcpy(all.data(), bytes.data(), bytes.size());
    return all;
  }

  // Delivers each list to its rank, which need not expect it. Returns the lists for this rank, in order of arrival.
  template <class T>
  std::vector<std::pair<int, std::vector<T>>> deliver(const std::map<int, std::vector<T>>& lists) const {
    static_assert(std::is_trivially_copyable_v<T>);
    std::map<int, std::string> letters;
    for (const auto& [rank, list] : lists)
      if (!list.empty()) letters[rank].assign(reinterpret_cast<const char*>(list.data()), list.size() * sizeof(T));
    std::vector<std::pair<int, std::vector<T>>> received;
    for (const auto& [rank, bytes] : deliver_bytes(std::move(letters))) {
      received.emplace_back(rank, std::vector<T>(bytes.size() / sizeof(T)));
      std::memcpy(received.back().second.data(), bytes.data(), bytes.size());
    }
    return received;
  }

  // This rank's share of `count` things begins here, or that of the rank `later` places on.
  std::uint64_t share_begin(std::uint64_t count, int later = 0) const {
    const std::uint64_t parts = size(), part = rank() + later;
    return count / parts * part + count % parts * part / parts;
  }
  std::uint64_t share_end(std::uint64_t count) const { return share_begin(count, 1); }

  // Runs local work, which must not communicate. If it throws on any rank, every rank throws the error of the
  // lowest such rank: an InputError as it is, anything else as a RunError. Also a barrier.
  void together(const std::function<void()>& work) const;
  void on_root(const std::function<void()>& work) const {
    together(is_root() ? work : [] {});
  }

 private:
  virtual std::vector<std::pair<int, std::string>> deliver_bytes(std::map<int, std::string> letters) const {
    return {std::make_move_iterator(letters.begin()), std::make_move_iterator(letters.end())};
  }
};

}  // namespace bettong
