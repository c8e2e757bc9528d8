// What operators keep from one call to the next, by type. It is no state: an engine drops it with its mesh.
#pragma once

#include <map>
#include <memory>
#include <typeindex>

namespace bettong {

class KeptWork {
 public:
  // A new one at the first call.
  template <class T>
  T& get() {
    std::shared_ptr<void>& held = by_type_[typeid(T)];
    if (!held) held = std::make_shared<T>();
    return *static_cast<T*>(held.get());
  }

  void clear() { by_type_.clear(); }

 private:
  std::map<std::type_index, std::shared_ptr<void>> by_type_;
};

}  // namespace bettong
